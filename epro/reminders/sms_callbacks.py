"""Handling the SMS service's callbacks: a participant's STOP or START, and delivery reports."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction

from epro.errors import Refused
from epro.reminders.channels import Outcome, Result
from epro.reminders.models import Attempt, Message, Preference
from epro.reminders.preferences import opt_in, opt_out
from epro.reminders.sending import WAITS, given_up, settle
from epro.reminders.sms import known_failure
from epro.studies.models import Participant
from epro.studies.phones import mobile_number

_STOP = {"STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"}
_STOP_IN_SPANISH = {"ALTO", "BAJA", "CANCELAR", "PARAR"}
_START = {"START", "UNSTOP"}
# Each one is paid for, and may yet reach the phone.
MOST_UNDELIVERED = 3


def take_reply(*, now: datetime, number: str, text: str, understood_as: str = "") -> None:
    """`understood_as` is the service's own reading, which covers keywords set up there. No text is kept."""
    words = [word for word in re.findall(r"\w+", text.upper()) if word != "PLEASE"]
    keyword = understood_as.upper() or "".join(words)
    if keyword in _STOP | _STOP_IN_SPANISH:
        for participant in _holders(number):
            opt_out(actor=participant.actor, now=now, participant=participant, via=Preference.Via.TEXT)
    elif keyword in _START or keyword == "YES":
        stopped = Preference.objects.filter(participant__in=_holders(number), opted_out_at__isnull=False)
        if keyword == "YES":
            # The service takes it for START, but it is too weak a word to undo a choice made elsewhere.
            stopped = stopped.filter(opted_out_via=Preference.Via.TEXT)
        for preference in stopped.select_related("participant"):
            opt_in(actor=preference.participant.actor, now=now, participant=preference.participant)


def _holders(number: str) -> list[Participant]:
    """In every study. A number is stored as it was typed unless its owner prefers texts."""
    if not re.fullmatch(r"\+[0-9]{7,15}", number):
        return []
    alike = Participant.objects.filter(identity__phone__text__regex="[^0-9]*".join(number[-6:]))
    alike = alike.select_related("site", "identity__phone").order_by("pk")
    return [participant for participant in alike if _number_of(participant) == number]


def _number_of(participant: Participant) -> str:
    typed = str(participant.identity.phone)
    try:
        return mobile_number(typed, participant.site.country)
    except Refused:
        return typed


@transaction.atomic
def take_report(*, now: datetime, attempt_id: int, status: str, code: int | None) -> None:
    """Reports can repeat and come in any order, so only the first final one counts."""
    if status not in ("delivered", "undelivered", "failed"):
        return
    unreported = Attempt.objects.filter(pk=attempt_id, reported_at=None)
    if not (attempt := unreported.select_for_update().first()):
        return
    result = Result(Outcome.DELIVERED) if status == "delivered" else _undelivered(attempt, code)
    unreported.update(outcome=result.outcome, detail=result.detail, reported_at=now)
    if status != "delivered" and attempt.outcome == Outcome.SENT:
        latest = Message.objects.filter(pk=attempt.message_id, attempt_count=attempt.number)
        latest.update(status=Message.Status.PENDING, finished_at=None)
    settle(attempt, result, now)


def _undelivered(attempt: Attempt, code: int | None) -> Result:
    unknown = Result(Outcome.FAILED, f"The text was not delivered ({code or 'no reason given'}).")
    if (result := known_failure(code) or unknown).outcome == Outcome.FAILED:
        return result
    if attempt.message.attempts.exclude(reported_at=None).count() + 1 >= MOST_UNDELIVERED:
        return given_up(result, attempt.number)
    return replace(result, wait=timedelta(seconds=settings.EPRO_RETRY_SECONDS * WAITS[-1]))
