"""Checks on an export's filters and on the asker's rights, made before any work is done."""

from collections.abc import Iterable
from datetime import UTC, datetime

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.errors import NotAllowed, Refused
from epro.exports.filters import TABLES, Filters
from epro.studies.access import Right, rights_of, sites_of
from epro.studies.models import Study
from epro.studies.reader import reader_of

_LONGEST_SHOWN = 64


def checked_filters(
    actor: Actor, now: datetime, study: Study, filters: Filters, right: Right = Right.EXPORT
) -> Filters:
    """The filters in one spelling: codes as the study has them, each once, and the cut in UTC."""
    sites = list(sites_of(actor, study, right).values_list("code", flat=True))
    act, verb = ("exports from", "export") if right is Right.EXPORT else ("reports on", "report on")
    if not (sites or right in rights_of(actor, study)):
        raise NotAllowed(f"Your role does not allow {act} this study.")
    if filters.since and filters.until and filters.since > filters.until:
        raise Refused(f"The first date, {filters.since}, is after the last, {filters.until}.")
    instruments = study.questionnaires.values_list("instrument", flat=True)
    checked = Filters(
        # One message for both, so that it does not tell which other sites there are.
        sites=_among(filters.sites, sites, f"There is no site “{{}}” that you may {verb}."),
        instruments=_among(filters.instruments, instruments, "The study has no questionnaire “{}”."),
        since=filters.since,
        until=filters.until,
        as_of=filters.as_of and _checked_cut(study, filters.as_of, now),
        tables=_among(filters.tables, TABLES, "There is no table “{}”."),
    )
    if "single_grades" in checked.tables and not may_export_grades(actor, study):
        raise NotAllowed("Single grades are for those who may export the whole study and work at no site.")
    return _without(reader_of(actor, study).withheld_instruments(study), checked, instruments)


def may_export_grades(actor: Actor, study: Study) -> bool:
    return Right.EXPORT in rights_of(actor, study) and reader_of(actor, study).single_grades


def _without(withheld: set[str], filters: Filters, instruments: Iterable[str]) -> Filters:
    """As a filter, so that every format and the trail leave them out, and the manifest says so."""
    if not withheld:
        return filters
    left = tuple(sorted(set(filters.instruments or instruments) - withheld))
    if not left or withheld.intersection(filters.instruments):
        raise NotAllowed("Blinded interviews are withheld from those who rate participants, until the lock.")
    return filters.model_copy(update={"instruments": left})


def _among(asked: Iterable[str], known: Iterable[str], refusal: str) -> tuple[str, ...]:
    spellings = {name.casefold(): name for name in sorted(known)}
    for name in asked:
        if name.casefold() not in spellings:
            choices = ", ".join(spellings.values()) or "none"
            raise Refused(f"{refusal.format(name[:_LONGEST_SHOWN])} Choose from: {choices}.")
    return tuple(sorted({spellings[name.casefold()] for name in asked}))


def _checked_cut(study: Study, as_of: datetime, now: datetime) -> datetime:
    if as_of.utcoffset() is None:
        raise Refused("Give the data cut with its offset from UTC, such as 2026-06-30T23:59:59+01:00.")
    if as_of > now:
        raise Refused("The data cut cannot be in the future.")
    created = Entry.objects.get(chain=chain_name(study.pk), number=1).at
    if as_of < created:
        raise Refused(f"The data cut is before the study was created, at {created.isoformat()}.")
    return as_of.astimezone(UTC)
