"""Telling a person from a mail scanner, which follows links and presses buttons but chooses nothing.

A button changes something only in a browser that has made a choice. One that has not yet gets a box to tick.
"""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from epro.patient.visitor import is_tablet, remember

PERSON_COOKIE = "epro_person"


def shows_a_person(request: HttpRequest) -> bool:
    known = PERSON_COOKIE in request.COOKIES or is_tablet(request)
    return known or "person" in request.POST or _chose_an_answer(request)


def _chose_an_answer(request: HttpRequest) -> bool:
    """`was` is the answer that the page came with, or that a mere button put there."""
    answer, was = (request.POST.get(name, "").split() for name in ("answer", "was"))
    return bool(answer) and answer != was


def remember_person(request: HttpRequest, response: HttpResponse) -> None:
    if PERSON_COOKIE not in request.COOKIES and not is_tablet(request):
        remember(response, PERSON_COOKIE, "yes")


def tick_needed() -> str:
    return gettext("Please tick the box, to show that you are a person.")
