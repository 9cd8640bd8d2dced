"""Correcting a recorded status, and screening someone again."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.conduct import participation
from epro.conduct.course.rescreening import screen_again, why_not_screened_again
from epro.conduct.course.unreached import unreached_warnings
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.course.grounds import GroundField
from epro.reminders.addresses import why_unreachable
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.models import Participant, StatusChange
from epro.studies.status_grounds import GROUNDS, grounds_for

Status = Participant.Status


class CorrectionForm(forms.Form):
    hides_optional = True
    on = DateField(label="Date", help_text="The day it happened.")
    reason = ReasonField(label="Reason for the correction")

    def __init__(self, scope: ParticipantScope, change: StatusChange) -> None:
        initial = {"status": change.status, "on": change.on, "ground": change.ground}
        super().__init__(scope.posted, initial=initial)
        statuses = [Status(change.status), *participation.other_endings(change)]
        if len(statuses) > 1:
            choices = [(each.value, each.label) for each in statuses]
            self.fields["status"] = forms.ChoiceField(label="Status", choices=choices)
        after = participation.status_after(participation.neighbours(change)[0])
        self.fields["ground"] = GroundField({each.label: grounds_for(each, after=after) for each in statuses})
        self.order_fields(["status", "on", "ground"])


class RescreeningForm(forms.Form):
    code = forms.CharField(
        label="New code",
        required=False,
        max_length=20,
        help_text="Leave it empty for the site's next number.",
    )
    consent_on = DateField(label="Consent date", required=False, help_text="For this screening.")


def _as_recorded(change: StatusChange) -> str:
    why = f" ({GROUNDS[change.ground]})" if change.ground else ""
    return f"{change.get_status_display()} from {spell(change.on)}{why}"


@participant_page(Right.MANAGE_PARTICIPANTS)
def correct_status(scope: ParticipantScope, change: int) -> HttpResponse:
    changes = scope.participant.status_changes
    recorded = get_object_or_404(changes, pk=change)
    if scope.posted is None:
        participation.check_correctable(recorded)

    def warn(data: Cleaned) -> list[str]:
        status = data.get("status", recorded.status)
        participation.check_correction(recorded, status, data["on"], data["ground"], scope.now)
        return [
            *participation.warnings_for_correction(recorded, status, data["on"]),
            *unreached_warnings(scope.participant, status, data["on"], correcting=recorded),
        ]

    stopped = (
        "" if scope.participant.status not in Participant.ENDED else "The link and messages stay stopped. "
    )
    return action_page(
        scope,
        CorrectionForm(scope, recorded),
        lambda data: participation.correct_status_change(
            actor=scope.actor, now=scope.now, change=recorded, **data
        ),
        title=f"Correct “{recorded.get_status_display()} from {spell(recorded.on)}”",
        intro=f"{stopped}Unanswered forms between the old date and the new one become missed or excused. "
        "No answer changes, and the audit trail keeps what was recorded.",
        button="Save",
        done="Correction saved.",
        warn=warn,
        editing=lambda: {"Participation": _as_recorded(changes.get(pk=change))},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def rescreen(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant
    if scope.posted is None and why_not_screened_again(participant):
        return redirect(scope.home)

    def act(data: Cleaned) -> str:
        new = screen_again(actor=scope.actor, now=scope.now, participant=participant, **data)
        return scope.study_url("link", new.code)

    why = why_unreachable(participant)
    consequences = [
        "They get a new record, enrolled today, with a new code, link and card.",
        "Their name, addresses, language, cohort and study details are copied. Check them afterwards.",
        f"No answer is copied. {participant.code} stays a screen failure, and each record shows the other.",
        f"No message will be sent. {why}" if why else "Messages start when a form is open.",
    ]
    return action_page(
        scope,
        RescreeningForm(scope.posted),
        act,
        title=f"Screen {participant.code} again",
        button="Screen again",
        done="They have a new record, linked to the earlier one.",
        template="portal/course/change.html",
        context={"consequences": consequences},
    )
