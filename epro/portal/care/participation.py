"""Changing a participant's status, undoing that, and erasing identity."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.conduct import participation
from epro.conduct.course.consequences import (
    IN_GENERAL,
    consequences_of,
    consequences_of_undoing,
    events_bearing_on,
    treatment_event,
)
from epro.conduct.course.phases import end_of_treatment, is_automatic
from epro.conduct.course.rescreening import why_not_screened_again
from epro.conduct.course.unreached import unreached_warnings
from epro.conduct.erasure import erase_identity
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.course.grounds import GroundField
from epro.portal.course.screening import linked_records
from epro.portal.details.arm import ArmForm as ArmForm
from epro.portal.details.arm import allocate as allocate
from epro.portal.review.redaction import mentions_panel
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.models import Participant, Study
from epro.studies.status_grounds import CONSENTED_AGAIN, GROUNDS, grounds_for
from epro.studies.status_history import course_of

Status = Participant.Status
_VERBS = {
    Status.PAUSED: "Pause",
    Status.OFF_TREATMENT: "Take off treatment",
    Status.COMPLETED: "Mark as completed",
    Status.SCREEN_FAILURE: "Record a screen failure",
    Status.WITHDRAWN: "Withdraw",
    Status.LOST: "Mark as lost to follow-up",
    Status.DIED: "Record a death",
    Status.ENROLLED_IN_ERROR: "Mark as enrolled in error",
}
# For a change to active, by the status that they leave.
_RETURNS: dict[str, str] = {
    Status.SCREENING: "End screening",
    Status.OFF_TREATMENT: "Restart treatment",
    Status.WITHDRAWN: "Record a new consent",
}


def _choices(scope: ParticipantScope) -> dict[str, str]:
    participant = scope.participant
    verbs = _VERBS | {Status.ACTIVE: _RETURNS.get(participant.status, "Resume")}
    return {status.value: verbs[status] for status in participation.next_statuses(participant, scope.now)}


def _offered(scope: ParticipantScope) -> dict[str, str]:
    """Only the one that the address asks for, if it can be made."""
    choices, wanted = _choices(scope), scope.request.GET.get("to", "")
    return {wanted: choices[wanted]} if wanted in choices else choices


def _standing(participant: Participant) -> str:
    last = participation.standing_changes(participant).last()
    return participant.get_status_display() + (f" from {spell(last.on)}" if last else "")


class _StatusField(forms.ChoiceField):
    def valid_value(self, value: Any) -> bool:
        """After a double click the choice is no longer on offer. The action says what may follow what."""
        return value in Status.values


class StatusForm(forms.Form):
    hides_optional = True
    on = DateField(label="Date", help_text="The day it happened, which can be in the past.")
    reason = ReasonField(
        label="Reason in your own words",
        required=False,
        help_text="Needed unless the list above says why. Only site staff read it.",
    )

    def __init__(self, scope: ParticipantScope) -> None:
        offered, after = _offered(scope), scope.participant.status
        only = next(iter(offered)) if len(offered) == 1 else None
        super().__init__(scope.posted, initial={"status": only, "on": scope.participant.today(scope.now)})
        self.fields["status"] = _StatusField(
            label="Change",
            choices=list(offered.items()),
            widget=forms.HiddenInput if only else forms.RadioSelect,
        )
        grounds = {verb: grounds_for(status, after=after) for status, verb in offered.items()}
        self.fields["ground"] = GroundField(grounds)
        self.order_fields(["status", "on", "ground"])


class UndoForm(forms.Form):
    reason = ReasonField()


class ErasureForm(forms.Form):
    confirmation = forms.CharField(label="To confirm, type the participant's code", max_length=100)


def _to_the_event(scope: ParticipantScope) -> tuple[str, str] | None:
    """The words and address of a link that records the end of treatment, or cancels it."""
    event, recorded = treatment_event(scope.participant)
    if not event:
        return None
    if recorded:
        return f"Cancel “{event.name}” instead", scope.participant_url("cancel_event", recorded.pk)
    return f"Record “{event.name}” instead", scope.participant_url("record_event", event.key)


@participant_page(Right.MANAGE_PARTICIPANTS)
def change_status(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    offered, today = _offered(scope), participant.today(scope.now)
    if scope.posted is None and not offered:
        return redirect(scope.home)

    def warn(data: Cleaned) -> list[str]:
        participation.check_change(participant, data["status"], data["on"], scope.now, data["ground"])
        change = (participant, data["status"], data["on"])
        return [*participation.warnings_for_change(*change), *unreached_warnings(*change)]

    def act(data: Cleaned) -> str | None:
        participation.change_status(actor=scope.actor, now=scope.now, participant=participant, **data)
        return scope.participant_url("link") if data["ground"] == CONSENTED_AGAIN else None

    only = next(iter(offered.values())) if len(offered) == 1 else ""
    about_events = [said for status in offered for said in events_bearing_on(participant, status)]
    consequences = (
        consequences_of(participant, next(iter(offered)), today) if only else IN_GENERAL + about_events
    )
    return action_page(
        scope,
        StatusForm(scope),
        act,
        title=f"{participant.code}: {only}" if only else "Change participation",
        intro=f"Now: {_standing(participant)}.",
        button="Save",
        done="Participation changed.",
        warn=warn,
        editing=lambda: {"Participation": _standing(participant)},
        template="portal/course/change.html",
        context={"consequences": consequences, "instead": _to_the_event(scope) if about_events else None},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def undo_status(scope: ParticipantScope) -> HttpResponse:
    participant, title, page = scope.participant, "Undo", dict[str, Any]()
    if change := participation.last_by_hand(course_of(participant)):
        if scope.posted is None:
            participation.check_undo(change)
        title = f"Undo “{change.get_status_display()} from {spell(change.on)}”"
        page = {
            "consequences": consequences_of_undoing(change, participant.today(scope.now)),
            "grave": not participant.is_answering,
            "is_ending": change.status in Participant.ENDED,
            "correct_url": scope.participant_url("correct_participation", change.pk),
        }
    elif scope.posted is None:
        return redirect(scope.home)
    return action_page(
        scope,
        UndoForm(scope.posted),
        lambda data: participation.undo_status_change(
            actor=scope.actor, now=scope.now, participant=participant, **data
        ),
        title=title,
        intro="Only for a change that never happened, such as one entered for the wrong person. "
        "It stays in the history, marked as undone.",
        button="Undo",
        done="Change undone.",
        editing=lambda: {"Participation": _standing(participant)},
        template="portal/course/change.html",
        context=page,
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def erase(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    return action_page(
        scope,
        ErasureForm(scope.posted),
        lambda data: erase_identity(actor=scope.actor, now=scope.now, participant=participant, **data),
        title=f"Erase the identity of {participant.code}",
        button="Erase for good",
        done="Identity erased. The coded data is kept.",
        template="portal/erase.html",
        context={
            "taking_part": participant.status not in Participant.ENDED,
            "linked": linked_records(scope),
            "mentions": mentions_panel(scope),
        },
    )


def _next_steps(scope: ParticipantScope) -> list[tuple[str, str]]:
    """Each button's words and address."""
    participant = scope.participant
    steps = (
        []
        if why_not_screened_again(participant)
        else [("Screen again", scope.participant_url("screen_again"))]
    )
    ending = next((each for each in scope.study.protocol.events if each.marks == "off_treatment"), None)
    for status, verb in _choices(scope).items():
        # The status alone would cancel no visit and bring no form.
        if status == Status.OFF_TREATMENT and ending and not end_of_treatment(participant):
            steps.append((verb, scope.participant_url("record_event", ending.key)))
        else:
            steps.append((verb, f"{scope.participant_url('participation')}?to={status}"))
    return steps


def participation_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    changes = list(participant.status_changes.select_related("reason").order_by("pk"))
    unlocked = scope.study.status != Study.Status.LOCKED
    may_change = unlocked and Right.MANAGE_PARTICIPANTS in scope.rights
    return {
        "rows": [
            (each, GROUNDS.get(each.ground, ""), may_change and not each.undone_at and not is_automatic(each))
            for each in changes
        ],
        "next_steps": _next_steps(scope) if may_change else [],
        "undoable": participation.last_by_hand(changes) if may_change else None,
        "erased_at": participant.identity.erased_at,
    }
