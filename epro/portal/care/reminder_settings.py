"""Pages for one participant's reminders: send one, stop them, restart them, or set their time."""

from django import forms
from django.http import HttpResponse

from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.reminders.by_hand import send_by_hand
from epro.reminders.models import Preference
from epro.reminders.preferences import choose_time, opt_in, opt_out
from epro.studies.access import Right


class TimeForm(forms.Form):
    at = forms.TimeField(
        label="Remind at",
        required=False,
        input_formats=["%H:%M"],
        widget=forms.TimeInput(format="%H:%M", attrs={"type": "time"}),
        help_text="Leave it empty for the study's own times.",
        error_messages={"invalid": "Enter a time on the 24-hour clock, such as 18:30."},
    )


def _panel(scope: ParticipantScope) -> str:
    return f"{scope.home}#messages"


@participant_page(Right.MANAGE_PARTICIPANTS)
def remind_now(scope: ParticipantScope) -> HttpResponse:
    def act(_: Cleaned) -> str:
        send_by_hand(actor=scope.actor, now=scope.now, participant=scope.participant)
        return _panel(scope)

    return action_page(
        scope,
        forms.Form(scope.posted),
        act,
        title=f"Send {scope.participant.code} a reminder",
        intro="It carries their personal link. It goes within a minute or so, or when their quiet hours end.",
        button="Send the reminder",
        done="The reminder is queued.",
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def stop_messages(scope: ParticipantScope) -> HttpResponse:
    def act(_: Cleaned) -> str:
        opt_out(actor=scope.actor, now=scope.now, participant=scope.participant, via=Preference.Via.STAFF)
        return _panel(scope)

    return action_page(
        scope,
        forms.Form(scope.posted),
        act,
        title=f"Stop reminders for {scope.participant.code}",
        intro="They stay in the study, and their link keeps working.",
        button="Stop reminders",
        done="Reminders are stopped.",
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def restart_messages(scope: ParticipantScope) -> HttpResponse:
    def act(_: Cleaned) -> str:
        opt_in(actor=scope.actor, now=scope.now, participant=scope.participant)
        return _panel(scope)

    return action_page(
        scope,
        forms.Form(scope.posted),
        act,
        title=f"Restart reminders for {scope.participant.code}",
        intro="Do this only if they have asked for it. "
        "Someone who replied STOP to a text must also reply START before texts can reach them.",
        button="Restart reminders",
        done="Reminders are restarted.",
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def reminder_time(scope: ParticipantScope) -> HttpResponse:
    chosen = Preference.objects.filter(participant=scope.participant).values_list("remind_at", flat=True)

    def act(cleaned: Cleaned) -> str:
        choose_time(actor=scope.actor, now=scope.now, participant=scope.participant, at=cleaned["at"])
        return _panel(scope)

    return action_page(
        scope,
        TimeForm(scope.posted, initial={"at": chosen.first()}),
        act,
        title=f"Reminder time for {scope.participant.code}",
        intro=f"On their own clock, in {scope.participant.time_zone}.",
        button="Save",
        done="The reminder time is saved.",
        editing=lambda: {"Remind at": (at := chosen.first()) and f"{at:%H:%M}"},
    )
