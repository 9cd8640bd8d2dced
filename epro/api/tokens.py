"""Making, revoking and recognising API tokens."""

import secrets
from base64 import b32encode
from datetime import datetime, timedelta
from hashlib import sha256

from django.db.models import QuerySet

from epro.api.models import Token
from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed, Refused
from epro.studies.access import BLINDED_ROLES, RIGHTS, Right, rights_of
from epro.studies.models import Membership, Study

LONGEST_LIFE_DAYS = 365
LONGEST_PURPOSE = 100
# Use is written down no more often than this, so that most requests write nothing.
_USE_STEP = timedelta(minutes=1)


class BadToken(Refused):
    """The request does not show who is asking."""


def roles_for_tokens(actor: Actor, study: Study) -> QuerySet[Membership]:
    """The actor's own roles that may have a token. A token cannot make another."""
    if actor.kind != "staff" or actor.id is None or actor.membership_id is not None:
        return Membership.objects.none()
    held = study.memberships.filter(staff_id=actor.id, staff__is_active=True, revoked_at=None)
    return held.exclude(role__in=BLINDED_ROLES).select_related("staff", "site").order_by("pk")


def tokens_of(actor: Actor, study: Study) -> QuerySet[Token]:
    """Those that the actor may see and revoke: their own or, for a manager, the study's."""
    tokens = Token.objects.filter(membership__study=study)
    if Right.MANAGE_STUDY not in rights_of(actor, study):
        tokens = tokens.filter(membership__staff__in=roles_for_tokens(actor, study).values("staff"))
    return tokens.select_related("membership__staff", "site", "purpose")


def create_token(
    *, actor: Actor, now: datetime, membership: Membership, purpose: str, days: int, limited: bool = False
) -> tuple[Token, str]:
    """Returns the secret too, which cannot be read again."""
    with recording(actor=actor, now=now, study_id=membership.study_id) as trail:
        held = roles_for_tokens(actor, membership.study).filter(pk=membership.pk).first()
        if not held:
            raise NotAllowed("A token can be made only for a role of your own that is not blinded.")
        if limited and Right.MANAGE_PARTICIPANTS not in RIGHTS[held.role]:
            raise Refused("Only a coordinator's or a clinician's token can enrol, and so be limited to that.")
        if not 1 <= days <= LONGEST_LIFE_DAYS:
            raise Refused(f"A token can last 1 to {LONGEST_LIFE_DAYS} days.")
        if not 1 <= len(purpose.strip()) <= LONGEST_PURPOSE:
            raise Refused(f"Say what the token is for, in at most {LONGEST_PURPOSE} characters.")
        # In the alphabet that the log filter redacts.
        secret = "epro_" + b32encode(secrets.token_bytes(30)).decode().lower()
        token = Token(
            membership=held,
            role=held.role,
            site=held.site,
            sees_arm=held.sees_arm,
            account_epoch=held.staff.session_epoch,
            purpose=trail.free_text(purpose),
            digest=_digest(secret),
            created_at=now,
            expires_at=now + timedelta(days=days),
            limited=limited,
        )
        return trail.add("token.created", token), secret


def require_charge_of(actor: Actor, token: Token) -> None:
    if not tokens_of(actor, token.membership.study).filter(pk=token.pk).exists():
        raise NotAllowed("Only its owner or the study's manager can revoke a token.")


def revoke_token(*, actor: Actor, now: datetime, token: Token) -> None:
    with recording(actor=actor, now=now, study_id=token.membership.study_id) as trail:
        require_charge_of(actor, token)
        token.refresh_from_db(from_queryset=Token.objects.select_for_update())
        trail.change("token.revoked", token, revoked_at=token.revoked_at or now)


def recognise(secret: str, now: datetime) -> Token:
    tokens = Token.objects.select_related("membership__staff", "membership__study__protocol_version", "site")
    if not (token := tokens.filter(digest=_digest(secret)).first()):
        raise BadToken("This is not a token of this server.")
    if why := token.why_ended(now):
        raise BadToken(f"This token no longer works. {why}")
    if not token.last_used_at or now - token.last_used_at >= _USE_STEP:
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def _digest(secret: str) -> str:
    """240 random bits cannot be guessed from a hash, so it needs neither a salt nor slowness."""
    return sha256(secret.encode()).hexdigest()
