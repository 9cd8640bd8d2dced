"""The options of a change report, and the checks on them and on who asks."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StrictBool, ValidationError

from epro.analysis.change.leaving_out import items_behind
from epro.analysis.occasions import BASELINE, Occasion, occasions_of
from epro.audit.actors import Actor
from epro.errors import NotAllowed, Refused
from epro.exports.filters import Filters
from epro.exports.request_checks import checked_filters
from epro.instruments.definition import Definition, Score
from epro.studies.access import Right, sites_of
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of
from epro.studies.reader import reader_of

Parameters = Mapping[str, Any]
_Name = Annotated[str, Field(max_length=120)]


class Asked(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    instrument: _Name
    # Codes. None means every site at which the reader may see totals.
    sites: tuple[_Name, ...] = ()
    score: _Name = ""
    # An occasion's key.
    visit: _Name = ""
    leave_out: _Name = ""
    by_arm: StrictBool = False
    control: _Name = ""

    def score_in(self, definition: Definition) -> Score:
        scores = scores_followed(definition)
        if not scores:
            raise Refused(f"{definition.short_name} has no score whose change could be reported.")
        if self.score not in ("", *scores):
            raise Refused(f"There is no score “{self.score}” to follow. Choose from: {', '.join(scores)}.")
        return scores.get(self.score or definition.headline or "") or next(iter(scores.values()))


def scores_followed(definition: Definition) -> dict[str, Score]:
    """A diary is followed by its weekly scores."""
    return {each.name: each for each in definition.scores if each.weekly or not definition.diary}


def visits_of(study: Study, instrument: str) -> list[Occasion]:
    return [each for each in occasions_of(study, instrument) if each.key != BASELINE]


def _parsed(parameters: Parameters) -> Asked:
    try:
        return Asked.model_validate(dict(parameters))
    except ValidationError as error:
        first = error.errors()[0]
        raise Refused(f"The option “{str(first['loc'][0])[:40]}” is not valid: {first['msg']}.") from None


def check(actor: Actor, now: datetime, study: Study, parameters: Parameters) -> Asked:
    asked = _parsed(parameters)
    filters = Filters(sites=asked.sites, instruments=(asked.instrument,))
    filters = checked_filters(actor, now, study, filters, Right.VIEW_TOTALS)
    asked = asked.model_copy(update={"sites": filters.sites, "instrument": filters.instruments[0]})
    if asked.by_arm:
        _check_arms(actor, study, asked)
    elif asked.control:
        raise Refused("A control is chosen only for a report by arm.")
    definition = definitions_of(study)[asked.instrument]
    score = asked.score_in(definition)
    if asked.visit and asked.visit not in (each.key for each in visits_of(study, asked.instrument)):
        raise Refused(f"{definition.short_name} is not given at “{asked.visit}”.")
    if asked.leave_out and asked.leave_out not in items_behind(definition, score.name):
        raise Refused(f"The item “{asked.leave_out}” is not part of {score.label}, so it cannot be left out.")
    return asked


def _check_arms(actor: Actor, study: Study, asked: Asked) -> None:
    included = sites_of(actor, study, Right.VIEW_TOTALS)
    if asked.sites:
        included = included.filter(code__in=asked.sites)
    unblinded = reader_of(actor, study).arm_sites
    if not unblinded or included.exclude(pk__in=unblinded).exists():
        raise NotAllowed("A report by arm needs the unblinding permission at every site that it includes.")
    arms = study.protocol.arms
    if not arms:
        raise Refused("The protocol has no arms.")
    if asked.control not in ("", *arms):
        raise Refused(f"The protocol has no arm “{asked.control}”. Choose from: {', '.join(arms)}.")


def describe(study: Study, parameters: Parameters) -> str:
    asked = _parsed(parameters)
    definition = definitions_of(study)[asked.instrument.casefold()]
    parts = [f"Change report: {definition.short_name}", asked.score_in(definition).label]
    if asked.visit:
        parts += [each.label for each in visits_of(study, definition.id) if each.key == asked.visit]
    if asked.sites:
        parts.append(f"site {asked.sites[0]}" if len(asked.sites) == 1 else f"{len(asked.sites)} sites")
    return ", ".join(parts + ["by arm"] * asked.by_arm)
