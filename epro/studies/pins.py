"""The PIN that a study can add to its personal links."""

import hmac
import unicodedata
from datetime import datetime, timedelta
from enum import Enum, auto

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.utils.crypto import salted_hmac

from epro.audit.actors import Actor
from epro.audit.trail import Trail, recording
from epro.errors import Refused
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, Pin

SHORTEST, LONGEST = 4, 8
TRIES_IN_A_ROW = 5
WAIT = timedelta(minutes=15)
MOST_TRIES = 15


class Flaw(Enum):
    NOT_DIGITS = auto()
    TOO_EASY = auto()


class AlreadyChosen(Refused):
    def __init__(self) -> None:
        super().__init__("A PIN has been chosen already.")


def as_digits(typed: str) -> str:
    """Without spaces, and the same whichever script the keyboard writes its digits in."""
    return "".join(str(unicodedata.decimal(each, each)) for each in typed if not each.isspace())


def flaw_of(typed: str) -> Flaw | None:
    digits = as_digits(typed)
    if not (digits.isdecimal() and SHORTEST <= len(digits) <= LONGEST):
        return Flaw.NOT_DIGITS
    if len(set(digits)) == 1 or digits in "01234567890" or digits in "09876543210":
        return Flaw.TOO_EASY
    return None


def pin_of(participant: Participant) -> Pin | None:
    return participant.pin if hasattr(participant, "pin") else None


def is_blocked(pin: Pin) -> bool:
    """Only a reset by staff ends this."""
    return pin.wrong_tries >= MOST_TRIES


def is_locked(pin: Pin, now: datetime) -> bool:
    return is_blocked(pin) or bool(pin.locked_until and now < pin.locked_until)


def proof_of(pin: Pin) -> str:
    """What a browser keeps once it has given this PIN. A reset makes it worthless."""
    return salted_hmac("epro.studies.pins", pin.hashed, algorithm="sha256").hexdigest()[:32]


def _keyed(participant: Participant, typed: str) -> str:
    # There are too few PINs for any hash to protect them in a dump, unless its key is elsewhere.
    message = f"pin:{participant.pk}:{as_digits(typed)}"
    return hmac.digest(settings.EPRO_LINK_KEY.encode(), message.encode(), "sha256").hex()


def choose_pin(*, actor: Actor, now: datetime, participant: Participant, typed: str) -> Pin:
    if flaw_of(typed):
        raise Refused(f"A PIN is {SHORTEST} to {LONGEST} digits, not all the same and not in a row.")
    hashed = make_password(_keyed(participant, typed))
    with changing_participant(
        participant, actor=actor, now=now, right=None, by_patient=True, despite_lock=True
    ) as trail:
        if pin_of(participant):
            raise AlreadyChosen
        trail.event("pin.chosen")
        return Pin.objects.create(participant=participant, hashed=hashed)


def try_pin(*, actor: Actor, now: datetime, participant: Participant, typed: str) -> Pin | None:
    """The PIN, if `typed` is right and it is not locked."""
    # Counted as wrong before the slow hash, so that tries sent together gain nothing and hold no lock.
    with changing_participant(
        participant, actor=actor, now=now, right=None, by_patient=True, despite_lock=True
    ):
        pin = pin_of(participant)
        if not pin or is_locked(pin, now):
            return None
        pin.wrong_tries += 1
        pin.locked_until = None if pin.wrong_tries % TRIES_IN_A_ROW else now + WAIT
        pin.save()
    if check_password(_keyed(participant, typed), pin.hashed):
        pin.wrong_tries, pin.locked_until = 0, None
        still_set = Pin.objects.filter(pk=pin.pk).update(wrong_tries=0, locked_until=None)
        return pin if still_set else None
    if is_locked(pin, now):
        with recording(
            actor=actor, now=now, study_id=participant.study_id, participant_id=participant.pk
        ) as trail:
            trail.event("pin.locked", {"wrong_tries": pin.wrong_tries})
    return None


def reset_pin(*, actor: Actor, now: datetime, participant: Participant, reason: str = "") -> None:
    """Whoever next opens the link chooses the new one."""
    right = Right.MANAGE_PARTICIPANTS
    with changing_participant(participant, actor=actor, now=now, right=right, despite_lock=True) as trail:
        if not remove_pin(trail, participant, reason):
            raise Refused("This participant has no PIN to reset.")


def remove_pin(trail: Trail, participant: Participant, reason: str = "") -> bool:
    removed, _ = Pin.objects.filter(participant=participant).delete()
    if removed:
        trail.event("pin.reset", reason=reason)
    return bool(removed)
