"""Pausing and ending participation, the treatment arm, and erasing identity."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.conduct import participation
from epro.conduct.erasure import erase_identity
from epro.errors import NotAllowed, Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.arms import may_allocate, set_arm
from epro.studies.models import Participant, Study

Status = Participant.Status
_VERBS = {
    Status.ACTIVE: "Resume",
    Status.PAUSED: "Pause",
    Status.WITHDRAWN: "Withdraw",
    Status.LOST: "Mark as lost to follow-up",
    Status.DIED: "Record a death",
    Status.SCREENING: "Back to screening",
    Status.OFF_TREATMENT: "Take off treatment",
    Status.SCREEN_FAILURE: "Record a screen failure",
    Status.COMPLETED: "Mark as completed",
    Status.ENROLLED_IN_ERROR: "Mark as enrolled in error",
}


def _choices(participant: Participant) -> list[tuple[str, str]]:
    return [(status.value, _VERBS[status]) for status in participation.NEXT_STATUSES[participant.status]]


def _standing(participant: Participant) -> str:
    last = participation.standing_changes(participant).last()
    return participant.get_status_display() + (f" from {spell(last.on)}" if last else "")


class _StatusField(forms.ChoiceField):
    def valid_value(self, value: Any) -> bool:
        """After a double click the choice is no longer on offer. The action says what may follow what."""
        return value in Status.values


class StatusForm(forms.Form):
    on = DateField(label="Date", help_text="The day it happened, which can be in the past.")
    reason = ReasonField(help_text="Kept in the audit trail. Only site staff read it here.")

    def __init__(self, scope: ParticipantScope) -> None:
        initial = {"status": scope.request.GET.get("to"), "on": scope.participant.today(scope.now)}
        super().__init__(scope.posted, initial=initial)
        self.fields["status"] = _StatusField(
            label="Change", choices=_choices(scope.participant), widget=forms.RadioSelect
        )
        self.order_fields(["status"])


class UndoForm(forms.Form):
    reason = ReasonField()


class ArmForm(forms.Form):
    def __init__(self, scope: ParticipantScope, current: str) -> None:
        super().__init__(scope.posted, initial={"arm": current})
        arms = [(arm, arm) for arm in scope.study.protocol.arms]
        self.fields["arm"] = forms.ChoiceField(label="Arm", choices=arms, widget=forms.RadioSelect)
        self.fields["reason"] = ReasonField(required=bool(current))


class ErasureForm(forms.Form):
    confirmation = forms.CharField(label="To confirm, type the participant's code", max_length=100)


@participant_page(Right.MANAGE_PARTICIPANTS)
def change_status(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    if scope.posted is None and not _choices(participant):
        return redirect(scope.home)

    def warn(data: Cleaned) -> list[str]:
        participation.check_change(participant, data["status"], data["on"], scope.now)
        return participation.warnings_for_change(participant, data["status"], data["on"])

    def act(data: Cleaned) -> None:
        participation.change_status(actor=scope.actor, now=scope.now, participant=participant, **data)

    return action_page(
        scope,
        StatusForm(scope),
        act,
        title="Change participation",
        intro=f"Now: {_standing(participant)}. During a pause, and after participation ends, there are no "
        "reminders and no form counts as missed. Ending it also stops the link. No answer changes.",
        button="Save",
        done="Participation changed.",
        warn=warn,
        editing=lambda: {"Participation": _standing(participant)},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def undo_status(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    if scope.posted is None and not participation.standing_changes(participant).exists():
        return redirect(scope.home)
    return action_page(
        scope,
        UndoForm(scope.posted),
        lambda data: participation.undo_status_change(
            actor=scope.actor, now=scope.now, participant=participant, **data
        ),
        title=f"Undo “{_standing(participant)}”",
        intro="For a change that was entered by mistake. It stays in the history, marked as undone, and "
        "forms are expected as if it had never been entered.",
        button="Undo",
        done="Change undone.",
        editing=lambda: {"Participation": _standing(participant)},
    )


@participant_page(Right.VIEW_RECORDS)
def allocate(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    if not may_allocate(scope.rights):
        raise NotAllowed("Your role does not allow this.")
    if not scope.study.protocol.arms:
        raise Refused("The protocol names no treatment arms.")
    current = scope.reader.arm(participant) or ""
    return action_page(
        scope,
        ArmForm(scope, current),
        lambda data: set_arm(actor=scope.actor, now=scope.now, participant=participant, **data),
        title="Change the treatment arm" if current else "Set the treatment arm",
        intro="Only staff with the permission to see arms can read it.",
        button="Save",
        done="Treatment arm saved.",
        editing=lambda: {"Arm": scope.reader.arm(participant)},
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
        context={"taking_part": participant.status not in Participant.ENDED},
    )


def participation_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    changes = list(participant.status_changes.select_related("reason").order_by("pk"))
    unlocked = scope.study.status != Study.Status.LOCKED
    may_change = unlocked and Right.MANAGE_PARTICIPANTS in scope.rights
    standing = [each for each in changes if not each.undone_at]
    return {
        "changes": changes,
        "choices": _choices(participant) if may_change else [],
        "undoable": standing[-1] if standing and may_change else None,
        "erased_at": participant.identity.erased_at,
    }
