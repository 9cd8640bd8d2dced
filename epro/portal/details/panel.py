"""The study's own details about a participant, as their page shows it."""

from datetime import date
from typing import Any

from epro.portal.base.scopes import ParticipantScope
from epro.schedule.days import spell
from epro.schedule.details import Detail
from epro.studies.access import Right
from epro.studies.arms import may_allocate
from epro.studies.details import details_of
from epro.studies.models import Study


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
