"""What a measurement report is asked for, and refusing what cannot be met before any work is done."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from epro.analysis.anchors import ANCHORS
from epro.analysis.groupings import groupings_of
from epro.analysis.occasions import BASELINE, Occasion, occasions_of
from epro.audit.actors import Actor
from epro.errors import Refused
from epro.exports.filters import Filters
from epro.exports.request_checks import checked_filters
from epro.studies.access import Right
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of

# For a study with no Day 1, and for a questionnaire that is never given at baseline.
FIRST = Occasion("first", "Each participant’s first", 0)
DIF_BY = ("site", "country", "language")


class Choices(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", str_max_length=120)

    instrument: str
    sites: tuple[str, ...] = Field(default=(), max_length=1000)
    occasion: str = ""
    # Both or neither. With neither, the report picks the pair and names it.
    retest_first: str = ""
    retest_second: str = ""
    # Keep only those whom this anchor shows to be unchanged.
    stable: Literal["", "pgis", "pgic"] = ""
    # One of DIF_BY, or the key of one of the study's own groupings.
    dif_by: str = "site"


def default_occasion(study: Study, occasions: list[Occasion]) -> str:
    has_baseline = any(each.key == BASELINE for each in occasions)
    return BASELINE if has_baseline and study.participants.exclude(day_one=None).exists() else FIRST.key


def check(actor: Actor, now: datetime, study: Study, parameters: Mapping[str, Any]) -> Choices:
    """The choices in one spelling, with the occasion settled."""
    asked = _parsed(parameters)
    wanted = Filters(sites=asked.sites, instruments=(asked.instrument,))
    filters = checked_filters(actor, now, study, wanted, Right.VIEW_TOTALS)
    [instrument], definitions = filters.instruments, definitions_of(study)
    name, occasions = definitions[instrument].short_name, occasions_of(study, instrument)
    keys = [each.key for each in occasions]
    occasion = asked.occasion or default_occasion(study, occasions)
    retest = [key for key in (asked.retest_first, asked.retest_second) if key]
    for key in retest if occasion == FIRST.key else [occasion, *retest]:
        if key not in keys:
            raise Refused(f"The {name} has no occasion “{key}”. Choose from: {', '.join(keys) or 'none'}.")
    if asked.dif_by not in (ways := [*DIF_BY, *groupings_of(study.protocol)]):
        raise Refused(f"The report’s option “dif_by” is not valid. Choose from: {', '.join(ways)}.")
    if len(retest) == 1:
        raise Refused("Choose both occasions for the retest, or neither.")
    if len(set(retest)) < len(retest):
        raise Refused("Choose two different occasions for the retest.")
    if asked.stable and asked.stable not in definitions:
        raise Refused(f"The study has no {ANCHORS[asked.stable].label} to tell who is unchanged.")
    if asked.stable == instrument:
        raise Refused(f"The {name} cannot choose who is unchanged for its own retest.")
    return asked.model_copy(update={"instrument": instrument, "sites": filters.sites, "occasion": occasion})


def describe(study: Study, parameters: Mapping[str, Any]) -> str:
    asked = _parsed(parameters)
    instrument = asked.instrument.casefold()
    definition = definitions_of(study).get(instrument)
    occasions = [FIRST, *occasions_of(study, instrument)]
    parts = [f"Measurement report: {definition.short_name if definition else instrument}"]
    parts += [each.label for each in occasions if each.key == asked.occasion]
    if asked.sites:
        parts.append(f"site {asked.sites[0]}" if len(asked.sites) == 1 else f"{len(asked.sites)} sites")
    return ", ".join(parts)


def _parsed(parameters: Mapping[str, Any]) -> Choices:
    try:
        return Choices.model_validate(parameters)
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"]))[:64]
        raise Refused(f"The report’s option “{where}” is not valid: {problem['msg']}.") from None
