"""Setting Day 1, booking visits, releasing a held form and adding an unscheduled one."""

from dataclasses import replace
from datetime import date

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.conduct import scheduling
from epro.conduct.reschedule_warnings import warnings_for_anchors, with_booking
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of


class DateForm(forms.Form):
    on = DateField(label="Date")
    reason = ReasonField(required=False)


class ReasonForm(forms.Form):
    reason = ReasonField()


class UnscheduledForm(forms.Form):
    days_open = forms.IntegerField(
        label="Days open", initial=7, min_value=1, max_value=scheduling.LONGEST_EXTRA_WINDOW_DAYS
    )
    reason = ReasonField()

    def __init__(self, scope: ParticipantScope) -> None:
        super().__init__(scope.posted)
        offered = [(key, each.name) for key, each in definitions_of(scope.study).items() if not each.diary]
        self.fields["instrument"] = forms.ChoiceField(label="Questionnaire", choices=offered)
        self.order_fields(["instrument"])


def _spelt(on: date | None) -> str:
    return spell(on) if on else ""


@participant_page(Right.MANAGE_PARTICIPANTS)
def set_day_one(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    if event := next((each for each in scope.study.protocol.events if each.marks == "day_one"), None):
        return redirect(scope.participant_url("record_event", event.key))
    in_screening = participant.status == Participant.Status.SCREENING
    title = "Move Day 1" if participant.day_one else "Set Day 1"
    form = DateForm(scope.posted, initial={"on": participant.day_one})
    form.fields["reason"].required = bool(participant.day_one)

    def warn(data: Cleaned) -> list[str]:
        scheduling.check_day_one(participant, data["on"])
        return warnings_for_anchors(participant, replace(participant.anchors, day_one=data["on"]), scope.now)

    return action_page(
        scope,
        form,
        lambda data: scheduling.set_day_one(
            actor=scope.actor, now=scope.now, participant=participant, **data
        ),
        title=title,
        intro="Day 1 fixes the baseline and the planned date of each visit. No answer changes."
        + " They become active on Day 1." * in_screening,
        button=title,
        done="Day 1 saved.",
        warn=warn,
        editing=lambda: {"Day 1": _spelt(participant.day_one)},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def clear_day_one(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    made_active = participant.status_changes.filter(ground="day_one", undone_at=None).exists()

    def warn(_: Cleaned) -> list[str]:
        scheduling.check_day_one(participant, None)
        return warnings_for_anchors(participant, replace(participant.anchors, day_one=None), scope.now)

    return action_page(
        scope,
        ReasonForm(scope.posted),
        lambda data: scheduling.clear_day_one(
            actor=scope.actor, now=scope.now, participant=participant, **data
        ),
        title="Remove Day 1",
        intro="Use this if Day 1 was set on the wrong person. Unanswered forms that count from it are "
        "cancelled until it is set again, except at visits that are booked. No answer changes."
        + " They return to screening."
        * made_active,
        button="Remove Day 1",
        done="Day 1 removed.",
        warn=warn,
        editing=lambda: {"Day 1": _spelt(participant.day_one)},
    )


def _visit_name(scope: ParticipantScope, visit: str) -> str:
    if not (name := next((each.name for each in scope.study.protocol.visits if each.key == visit), None)):
        raise Http404
    return name


@participant_page(Right.MANAGE_PARTICIPANTS)
def unbook_visit(scope: ParticipantScope, visit: str) -> HttpResponse:
    participant, name = scope.participant, _visit_name(scope, visit)
    return action_page(
        scope,
        ReasonForm(scope.posted),
        lambda data: scheduling.unbook_visit(
            actor=scope.actor, now=scope.now, participant=participant, visit=visit, **data
        ),
        title=f"Remove the booking of {name}",
        intro="The visit goes back to its planned day, with its forms and diary week. No answer changes.",
        button="Remove booking",
        done=f"{name} is no longer booked.",
        warn=lambda _: warnings_for_anchors(
            participant, with_booking(participant.anchors, visit, None), scope.now
        ),
        editing=lambda: {name: _spelt(participant.anchors.booked.get(visit))},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def book_visit(scope: ParticipantScope, visit: str) -> HttpResponse:
    participant, protocol, name = scope.participant, scope.study.protocol, _visit_name(scope, visit)
    anchors = participant.anchors
    verb = "Move" if visit in anchors.booked else "Book"

    def warn(data: Cleaned) -> list[str]:
        scheduling.check_booking(participant, visit, data["on"])
        return warnings_for_anchors(participant, with_booking(anchors, visit, data["on"]), scope.now)

    return action_page(
        scope,
        DateForm(scope.posted, initial={"on": anchors.dates(protocol).get(visit)}),
        lambda data: scheduling.book_visit(
            actor=scope.actor, now=scope.now, participant=participant, visit=visit, **data
        ),
        title=f"{verb} {name}",
        intro="The visit's forms and diary week move with it. No answer changes.",
        button=f"{verb} visit",
        done=f"{name} booked.",
        warn=warn,
        editing=lambda: {name: _spelt(participant.anchors.booked.get(visit))},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def release_form(scope: ParticipantScope, assessment: int) -> HttpResponse:
    held = get_object_or_404(scope.participant.assessments, pk=assessment)
    return action_page(
        scope,
        ReasonForm(scope.posted),
        lambda data: scheduling.release_hold(actor=scope.actor, now=scope.now, assessment=held, **data),
        title=f"Release {definitions_of(scope.study)[held.instrument].short_name} at {held.label}",
        intro="The form will open as planned. Its recall period may overlap the last one's, "
        "and its score is then marked as overlapping.",
        button="Release",
        done="Form released.",
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def add_unscheduled(scope: ParticipantScope) -> HttpResponse:
    def act(data: Cleaned) -> None:
        scheduling.add_unscheduled(actor=scope.actor, now=scope.now, participant=scope.participant, **data)

    return action_page(
        scope,
        UnscheduledForm(scope),
        act,
        title="Add an unscheduled form",
        intro="It opens today, however recently the last one was answered.",
        button="Add form",
        done="Form added.",
    )
