"""Choosing a PIN, and giving it each time the link is opened."""

from math import ceil

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from epro.patient.language import speaking
from epro.patient.pages import page, someone_else
from epro.patient.scanners import remember_person
from epro.patient.shown_for import mark_of, was_shown_for_another
from epro.patient.visitor import Visitor, admit, visitor_of
from epro.studies import pins
from epro.studies.models import Pin


class _Problem(Exception):
    """Its message tells the patient what to do, in their language."""


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def ask(request: HttpRequest, *, token_expired: bool = False) -> HttpResponse:
    visitor = visitor_of(request, timezone.now())
    if visitor and was_shown_for_another(request, visitor.participant):
        return someone_else(request)
    if not visitor or not (link := visitor.awaiting_pin):
        return redirect("patient:home")
    with speaking(visitor.participant.language):
        if request.method != "POST":
            return _show(request, visitor)
        if token_expired:
            return _show(request, visitor, gettext("This page was out of date. Please try again."), 403)
        try:
            pin = _check(request, visitor) if pins.pin_of(visitor.participant) else _choose(request, visitor)
        except _Problem as problem:
            return _show(request, visitor, str(problem), 422)
    response = redirect("patient:home")
    admit(response, link, pin)
    remember_person(request, response)
    return response


def _typed(request: HttpRequest) -> str:
    typed = request.POST.get("pin", "")
    if pins.flaw_of(typed) == pins.Flaw.NOT_DIGITS:
        lengths = {"shortest": pins.SHORTEST, "longest": pins.LONGEST}
        raise _Problem(gettext("Type %(shortest)s to %(longest)s digits.") % lengths)
    return typed


def _choose(request: HttpRequest, visitor: Visitor) -> Pin:
    """A mail scanner presses buttons and may fill in 1234, but does not think of a PIN and repeat it."""
    typed = _typed(request)
    if pins.flaw_of(typed):
        raise _Problem(gettext("That PIN is too easy to guess. Avoid ones like 1111 or 1234."))
    if pins.as_digits(typed) != pins.as_digits(request.POST.get("again", "")):
        raise _Problem(gettext("Type the same PIN in both boxes."))
    try:
        return pins.choose_pin(
            actor=visitor.actor, now=timezone.now(), participant=visitor.participant, typed=typed
        )
    except pins.AlreadyChosen:
        # A double tap, or another browser got there first.
        return _check(request, visitor)


def _check(request: HttpRequest, visitor: Visitor) -> Pin:
    typed = _typed(request)
    pin = pins.try_pin(actor=visitor.actor, now=timezone.now(), participant=visitor.participant, typed=typed)
    if not pin:
        raise _Problem(gettext("That PIN is not right. Please try again."))
    return pin


def _show(request: HttpRequest, visitor: Visitor, problem: str = "", status: int = 200) -> HttpResponse:
    """Shows nothing of the participant, nor the site's name, which can give away a diagnosis."""
    participant, now = visitor.participant, timezone.now()
    pin = pins.pin_of(participant)
    shared = {
        "reads": participant.language,
        "phone": participant.site.phone,
        "shown_for": mark_of(participant),
    }
    if pin and pins.is_locked(pin, now):
        wait = pin.locked_until - now if pin.locked_until and not pins.is_blocked(pin) else None
        return page(
            request,
            None,
            "pin_locked",
            status=status,
            heading=gettext("Too many wrong PINs"),
            minutes=ceil(wait.total_seconds() / 60) if wait else None,
            emergency=participant.site.emergency_number,
            **shared,
        )
    return page(
        request,
        None,
        "pin",
        status=status,
        heading=gettext("Enter your PIN") if pin else gettext("Choose a PIN"),
        choosing=not pin,
        problem=problem,
        shortest=pins.SHORTEST,
        longest=pins.LONGEST,
        **shared,
    )
