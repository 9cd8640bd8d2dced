"""Who is answering: a personal link becomes a cookie, and the cookie a participant and an actor."""

from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from epro.audit.actors import Actor
from epro.responses.giving import AT_HOME, Giving
from epro.studies.links import working_links
from epro.studies.models import Link, Participant

COOKIE = "epro_patient"
COOKIE_PATH = "/me/"
LIFE = timedelta(hours=8)


@dataclass(frozen=True)
class Visitor:
    participant: Participant
    actor: Actor
    giving: Giving = AT_HOME


def admit(response: HttpResponse, link: Link) -> None:
    response.set_signed_cookie(
        COOKIE,
        link.public_id,
        max_age=LIFE,
        path=COOKIE_PATH,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def forget(response: HttpResponse) -> None:
    response.delete_cookie(COOKIE, path=COOKIE_PATH, samesite="Lax")


def visitor_of(request: HttpRequest) -> Visitor | None:
    """The link is looked up every time, so revoking it shuts out browsers that have opened it."""
    public_id = request.get_signed_cookie(COOKIE, default=None, max_age=LIFE)
    if not public_id:
        return None
    links = working_links().select_related("participant__site", "participant__study__protocol_version")
    link = links.filter(public_id=public_id).first()
    return Visitor(link.participant, link.participant.actor) if link else None
