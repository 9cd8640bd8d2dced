"""Marking a response as reviewed by the site."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.errors import NotAllowed, Refused
from epro.responses.blinding import require_readable
from epro.responses.models import Response
from epro.studies.access import Right
from epro.studies.changes import changing_participant


def staff_id_of(actor: Actor) -> int:
    """Reviews, queries, corrections and signatures are somebody's, so the system cannot make them."""
    if actor.kind != "staff" or actor.id is None:
        raise NotAllowed("Only a member of staff can do this.")
    return actor.id


def check_finished(response: Response, to_be: str) -> None:
    if response.status == Response.Status.DRAFT:
        raise Refused(f"This form is still being filled in, so it cannot be {to_be} yet.")
    if response.status not in Response.FINISHED:
        raise Refused(f"This response is {response.status}, so it cannot be {to_be}.")


def mark_reviewed(*, actor: Actor, now: datetime, response: Response, corrections_seen: int = 0) -> None:
    """`corrections_seen` is how many the response had when the reviewer read it. The first review stands."""
    right = Right.MANAGE_PARTICIPANTS
    with changing_participant(response.participant, actor=actor, now=now, right=right) as trail:
        require_readable(actor, response.participant.study, response, "a coordinator must review it")
        response.refresh_from_db()
        check_finished(response, "marked as reviewed")
        if response.corrections.count() != corrections_seen:
            raise Refused("This response was corrected while you had it open. Read it again first.")
        if not response.reviewed_at:
            trail.change("response.reviewed", response, reviewed_at=now, reviewed_by_id=staff_id_of(actor))
