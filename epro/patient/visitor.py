"""Who is answering: a personal link or a handover becomes a cookie, and the cookie a participant."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from epro.audit.actors import SYSTEM, Actor
from epro.audit.statements import Lookup
from epro.responses.entry.handover import end_handover, live_handover
from epro.responses.entry.modes import AT_HOME, ON_A_TABLET, Giving
from epro.studies.identity import nickname_of
from epro.studies.links import ended_links, working_links
from epro.studies.models import Handover, Link, Participant, Pin
from epro.studies.pins import pin_of, proof_of

COOKIE = "epro_patient"
TABLET_COOKIE = "epro_tablet"
TEXT_SIZE_COOKIE = "epro_text_size"
COOKIE_PATH = "/me/"
LIFE = timedelta(hours=8)
_WORKING_LINK = Lookup(
    lambda public_id: (
        working_links()
        .filter(public_id=public_id)
        .select_related(
            "participant__site",
            "participant__study__protocol_version",
            "participant__pin",
            "participant__identity__nickname",
        )
    )
)


@dataclass(frozen=True)
class Visitor:
    participant: Participant
    actor: Actor
    giving: Giving = AT_HOME
    handover: Handover | None = None
    # The link that they came by, for as long as its PIN is still to be given.
    awaiting_pin: Link | None = None
    # Read with the link, so that saving an answer takes no query for it. A clinic's tablet shows none.
    nickname: str = ""


def admit(response: HttpResponse, link: Link, pin: Pin | None = None) -> None:
    """`pin` is one that this browser has just given."""
    response.delete_cookie(TABLET_COOKIE, path=COOKIE_PATH, samesite="Lax")
    response.set_signed_cookie(
        COOKIE,
        f"{link.public_id}.{proof_of(pin)}" if pin else link.public_id,
        max_age=LIFE,
        path=COOKIE_PATH,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def admit_to_tablet(response: HttpResponse, handover: Handover) -> None:
    clear_tablet(response, holding=str(handover.pk))
    if handover.larger_text:
        remember(response, TEXT_SIZE_COOKIE, "larger")


def clear_tablet(response: HttpResponse, *, holding: str = "") -> None:
    """Leaves nothing of the last user. An empty cookie stays, to say that this device is a tablet."""
    for name in (COOKIE, TEXT_SIZE_COOKIE):
        response.delete_cookie(name, path=COOKIE_PATH, samesite="Lax")
    response.set_signed_cookie(
        TABLET_COOKIE,
        holding,
        path=COOKIE_PATH,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Strict",
    )
    response["Clear-Site-Data"] = '"cache", "storage"'


def forget(response: HttpResponse) -> None:
    for name in (COOKIE, TABLET_COOKIE):
        response.delete_cookie(name, path=COOKIE_PATH, samesite="Lax")


def remember(response: HttpResponse, name: str, preference: str) -> None:
    response.set_cookie(
        name,
        preference,
        max_age=timedelta(days=365),
        path=COOKIE_PATH,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def wants_larger_text(request: HttpRequest) -> bool:
    return request.COOKIES.get(TEXT_SIZE_COOKIE) == "larger"


def is_tablet(request: HttpRequest) -> bool:
    return bool(request.COOKIES.get(TABLET_COOKIE))


def visitor_of(request: HttpRequest, now: datetime) -> Visitor | None:
    """The link or handover is looked up every time, so ending it shuts out browsers that have it."""
    return _on_a_tablet(request, now) if is_tablet(request) else _by_link(request)


def former_participant(request: HttpRequest) -> Participant | None:
    """Someone who has opened their own link after their participation ended."""
    public_id, _ = _admitted_by(request)
    link = ended_links().filter(public_id=public_id).first() if public_id else None
    return link.participant if link else None


def _admitted_by(request: HttpRequest) -> tuple[str, str]:
    """The link's id, and the proof of its PIN."""
    public_id, _, proof = (request.get_signed_cookie(COOKIE, default=None, max_age=LIFE) or "").partition(".")
    return public_id, proof


def _by_link(request: HttpRequest) -> Visitor | None:
    public_id, proof = _admitted_by(request)
    if not public_id or not (link := _WORKING_LINK.find(public_id)):
        return None
    participant, pin = link.participant, pin_of(link.participant)
    let_in = not participant.study.protocol.require_pin or (pin and proof == proof_of(pin))
    return Visitor(
        participant,
        participant.actor,
        awaiting_pin=None if let_in else link,
        nickname=nickname_of(participant),
    )


def _on_a_tablet(request: HttpRequest, now: datetime) -> Visitor | None:
    handover_id = request.get_signed_cookie(TABLET_COOKIE, default=None)
    handover = live_handover(int(handover_id), now) if handover_id else None
    if not handover:
        return None
    if request.user.is_authenticated:
        # A patient's pages never share a device with an open portal.
        end_handover(actor=SYSTEM, now=now, handover=handover, ending=Handover.Ending.TAKEN_BACK)
        return None
    return Visitor(handover.participant, handover.participant.actor, ON_A_TABLET, handover)
