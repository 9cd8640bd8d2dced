"""A participant's visits, forms and diary days, as their page shows them."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Q

from epro.instruments.definition import Definition
from epro.portal.base.scopes import ParticipantScope
from epro.portal.events.visits import first_step, visit_rows
from epro.responses.assessments.availability import Availability, availability
from epro.responses.assessments.excuses import takes_late_sheet
from epro.responses.assessments.missed import NOT_COMPLETED
from epro.responses.models import Assessment, Response
from epro.schedule.weeks import Week, diary_weeks
from epro.studies.questionnaires import definitions_of
from epro.studies.status_history import course_of

Status = Assessment.Status
_OPEN = (Status.OPEN, Status.IN_PROGRESS)
TAKES_PAPER = (*_OPEN, Status.MISSED, Status.PARTIAL)
NEAREST = 3


@dataclass(frozen=True)
class FormRow:
    assessment: Assessment
    definition: Definition
    state: str
    response_id: int | None
    # A pause or an ending cancelled it, but a sheet may have been filled in beforehand.
    late_sheet: bool = False

    @property
    def is_open(self) -> bool:
        return self.state in _OPEN

    @property
    def can_be_given(self) -> bool:
        takes_paper = self.late_sheet or self.state in TAKES_PAPER
        return self.is_open or (takes_paper and "paper" in self.definition.modes)

    @property
    def can_be_printed(self) -> bool:
        return self.state == Status.UPCOMING and "paper" in self.definition.modes

    @property
    def never_opens(self) -> bool:
        return self.assessment.opens_at >= self.assessment.closes_at

    @property
    def last_moment(self) -> datetime:
        return self.assessment.last_moment

    @property
    def has_staff_reason(self) -> bool:
        return self.assessment.cause in Assessment.STAFF_CAUSES

    @property
    def takes_reason(self) -> bool:
        missed = self.state in NOT_COMPLETED and not self.never_opens
        return missed and (self.has_staff_reason or not self.assessment.cause)


@dataclass(frozen=True)
class WeekRow:
    week: Week
    current: bool
    # No form where none was asked for.
    days: list[tuple[date, FormRow | None]]

    @property
    def done(self) -> int:
        return sum(1 for _, form in self.days if form and form.state == Status.COMPLETED)


def state_of(assessment: Assessment, now: datetime) -> str:
    """The status by the clock, which the stored one follows only at the next tick."""
    if assessment.status not in Assessment.PENDING:
        return assessment.status
    started = assessment.status == Status.IN_PROGRESS
    return {
        Availability.OPEN: Status.IN_PROGRESS if started else Status.OPEN,
        Availability.NOT_YET: "held" if assessment.held else Status.UPCOMING,
        Availability.CLOSED: Status.PARTIAL if started else Status.MISSED,
        Availability.NOT_NEEDED: Status.CANCELLED,
        Availability.PAUSED: "paused",
    }[availability(assessment, now)]


def _forms(scope: ParticipantScope, which: Q) -> list[FormRow]:
    participant, definitions = scope.participant, definitions_of(scope.study)
    live = dict(participant.responses.filter(status__in=Response.LIVE).values_list("assessment_id", "pk"))
    assessments = participant.assessments.filter(which).exclude(
        status=Status.CANCELLED, cause=Assessment.Cause.RESCHEDULED
    )
    changes = course_of(participant)
    return [
        FormRow(
            each,
            definitions[each.instrument],
            state_of(each, scope.now),
            live.get(each.pk),
            takes_late_sheet(each, changes, scope.now),
        )
        for each in assessments.select_related("cause_note").order_by("due_on", "position", "pk")
    ]


def _folded(forms: list[FormRow], today: date) -> set[int]:
    """Years of appointments would bury the page, so only the nearest and the open ones stay in view."""
    repeated = [each for each in forms if each.assessment.occurrence]
    days = sorted({each.assessment.due_on for each in repeated})
    near = [on for on in days if on < today][-NEAREST:] + [on for on in days if on >= today][:NEAREST]
    return {
        each.assessment.pk for each in repeated if not each.is_open and each.assessment.due_on not in near
    }


def schedule_panel(scope: ParticipantScope) -> dict[str, Any]:
    protocol, forms = scope.study.protocol, _forms(scope, ~Q(kind=Assessment.Kind.DIARY))
    folded = _folded(forms, scope.participant.today(scope.now))
    return {
        "visits": visit_rows(protocol, scope.participant.anchors),
        "forms": [each for each in forms if each.assessment.pk not in folded],
        "more_forms": [each for each in reversed(forms) if each.assessment.pk in folded],
        "has_forms": any(not each.diary for each in definitions_of(scope.study).values()),
        "first_step": first_step(protocol),
    }


def diary_panel(scope: ParticipantScope) -> list[dict[str, Any]]:
    participant = scope.participant
    today, entries = participant.today(scope.now), _forms(scope, Q(kind=Assessment.Kind.DIARY))
    diaries = []
    for definition in {each.definition.id: each.definition for each in entries}.values():
        days = {each.assessment.due_on: each for each in entries if each.definition.id == definition.id}
        weeks = diary_weeks(scope.study.protocol, definition.id, participant.anchors, today)
        in_a_week = {on for week in weeks for on in week.dates}
        rows = [
            WeekRow(week, week.first <= today <= week.last, [(on, days.get(on)) for on in week.dates])
            for week in weeks
        ]
        outside = [form for on, form in days.items() if form.response_id and on not in in_a_week]
        missed = [form for form in days.values() if form.takes_reason]
        diaries.append(
            {
                "definition": definition,
                "weeks": rows,
                "outside": outside,
                "explained": [form.assessment for form in missed if form.has_staff_reason],
                "unexplained": sum(not form.has_staff_reason for form in missed),
            }
        )
    return diaries
