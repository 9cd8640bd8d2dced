"""A participant's details, and the study's own details about them, as their page shows them."""

from datetime import date
from typing import Any

from epro.portal.base.scopes import ParticipantScope
from epro.schedule.days import spell, study_day
from epro.schedule.details import Detail
from epro.schedule.protocol import Protocol
from epro.studies.access import Right
from epro.studies.arms import may_allocate
from epro.studies.details import details_of
from epro.studies.languages import language_name, wording_warnings
from epro.studies.models import Participant, Study


def day_one_event(protocol: Protocol) -> str:
    return next((each.key for each in protocol.events if each.marks == "day_one"), "")


def _has_own_day_one(participant: Participant) -> bool:
    protocol = participant.study.protocol
    if not (event := day_one_event(protocol)):
        return protocol.uses_day_one
    # A program can set Day 1 without dating the event, and staff must be able to see and mend that.
    dated = participant.occurrences.filter(event=event, cancelled_at=None)
    return bool(participant.day_one) and not dated.exists()


def details_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    return {
        "contact": scope.reader.contact(participant),
        "arm": scope.reader.arm(participant) or "",
        "may_allocate": may_allocate(scope.rights) and bool(scope.study.protocol.arms),
        "dates_day_one": _has_own_day_one(participant),
        "language": language_name(participant.language),
        "warnings": wording_warnings(scope.study, participant.language),
        "study_day": participant.day_one and study_day(participant.day_one, participant.today(scope.now)),
    }


def readable_details(scope: ParticipantScope) -> dict[str, str]:
    values = details_of(scope.participant, identifying=False)
    return values | (details_of(scope.participant, identifying=True) if scope.sees_identity() else {})


def spelled(detail: Detail, value: str) -> str:
    try:
        return spell(date.fromisoformat(value)) if detail.kind == "date" else value
    except ValueError:
        return value


def study_details_panel(scope: ParticipantScope) -> dict[str, Any]:
    declared = scope.study.protocol.details
    values = readable_details(scope) if declared else {}
    shown = [each for each in declared if each.key in values]
    unlocked = scope.study.status != Study.Status.LOCKED
    return {
        "rows": [(each, spelled(each, values[each.key])) for each in shown],
        "may_edit": unlocked
        and Right.MANAGE_PARTICIPANTS in scope.rights
        and any(not each.stratum for each in shown),
        "may_stratify": unlocked and may_allocate(scope.rights) and any(each.stratum for each in shown),
    }
