"""A clinician's electronic signature on a participant's record."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.contrib.auth.hashers import check_password
from django.views.decorators.debug import sensitive_variables

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.responses.models import Signature, SigningFailure
from epro.responses.review.record_digest import record_digest
from epro.responses.review.reviewing import staff_id_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, Staff

MEANING = "I have reviewed this participant's record and approve it as accurate and complete to date."
MOST_FAILURES = 5
PAUSE_MINUTES = 15
_REFUSALS = {
    "wrong_password": "That is not your password, so nothing was signed.",
    "too_many_tries": f"Too many wrong passwords. Wait {PAUSE_MINUTES} minutes, then sign again.",
}


class RecordChanged(Refused):
    def __init__(self) -> None:
        super().__init__(
            "The record changed while you had this page open, so nothing was signed. "
            "Read it again, then sign."
        )


@dataclass(frozen=True)
class Signed:
    signature: Signature
    # False once the record is no longer what was signed.
    valid: bool


def signatures_of(participant: Participant) -> list[Signed]:
    """Newest first. The record is read only if there is a signature."""
    signatures = sorted(participant.signatures.all(), key=lambda each: each.pk, reverse=True)
    digest = record_digest(participant) if signatures else ""
    return [Signed(each, each.digest == digest) for each in signatures]


@sensitive_variables("password")
def sign_record(
    *, actor: Actor, now: datetime, participant: Participant, password: str, digest: str
) -> Signature:
    """`digest` is the `record_digest` of what the signer was shown.

    Call this outside any transaction: a wrong password must stay counted although the call is refused.
    """
    with changing_participant(participant, actor=actor, now=now, right=Right.SIGN) as trail:
        # Locked, so that guesses sent side by side are counted one by one.
        signer = Staff.objects.select_for_update(no_key=True).get(pk=staff_id_of(actor))
        if not (why := _challenge(signer, password, now)):
            return _sign(trail, participant, signer, digest)
        trail.event("signature.refused", {"why": why})
    raise Refused(_REFUSALS[why])


def _challenge(signer: Staff, password: str, now: datetime) -> str:
    failures = SigningFailure.objects.filter(staff=signer)
    if failures.filter(at__gt=now - timedelta(minutes=PAUSE_MINUTES)).count() >= MOST_FAILURES:
        return "too_many_tries"
    if not check_password(password, signer.password):
        SigningFailure.objects.create(staff=signer, at=now)
        return "wrong_password"
    failures.delete()
    return ""


def _sign(trail: Trail, participant: Participant, signer: Staff, digest: str) -> Signature:
    if digest != record_digest(participant):
        raise RecordChanged
    if already := participant.signatures.filter(signed_by=signer, digest=digest).first():
        return already
    signature = Signature(
        participant=participant,
        signed_by=signer,
        name=signer.name,
        meaning=MEANING,
        signed_at=trail.now,
        digest=digest,
    )
    return trail.add("record.signed", signature)
