"""What every patient page shares: its frame, and the guards in front of it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from epro.patient.visitor import Visitor, visitor_of
from epro.responses.availability import Availability, NotOpen, require_open
from epro.responses.progress import Progress, progress_of

View = Callable[..., HttpResponse]
TEXT_SIZE_COOKIE = "epro_text_size"

_NOT_OPEN = {
    Availability.DONE: gettext_lazy("This form is already done"),
    Availability.NOT_YET: gettext_lazy("This form is not open yet"),
    Availability.CLOSED: gettext_lazy("This form has closed"),
    Availability.NOT_NEEDED: gettext_lazy("This form is no longer needed"),
    Availability.PAUSED: gettext_lazy("Your forms are paused"),
}


def in_background(request: HttpRequest) -> bool:
    """Whether this is the page's script saving a choice, which wants JSON and not a page."""
    return request.method == "POST" and request.headers.get("Accept") == "application/json"


def page(
    request: HttpRequest, visitor: Visitor | None, name: str, *, status: int = 200, **context: Any
) -> HttpResponse:
    context["larger_text"] = request.COOKIES.get(TEXT_SIZE_COOKIE) == "larger"
    if visitor:
        context |= {"participant": visitor.participant, "site": visitor.participant.site}
    return render(request, f"patient/{name}.html", context, status=status)


def refusal(
    request: HttpRequest, visitor: Visitor | None, name: str, heading: str, *, status: int, **context: Any
) -> HttpResponse:
    if in_background(request):
        return JsonResponse({"message": heading}, status=status)
    return page(request, visitor, name, status=status, heading=heading, **context)


def for_visitor(view: View) -> View:
    """Calls `view(request, visitor, ...)`, or shows the way back in."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if visitor := visitor_of(request):
            return view(request, visitor, **arguments)
        return refusal(request, None, "link_needed", gettext("Please open your link again"), status=403)

    return guarded


def for_own_form(view: View) -> View:
    """Calls `view(request, visitor, progress, ...)` for the visitor's own form, and explains `NotOpen`."""

    @for_visitor
    @wraps(view)
    def guarded(request: HttpRequest, visitor: Visitor, assessment_id: int, **arguments: Any) -> HttpResponse:
        assessment = visitor.participant.assessments.filter(pk=assessment_id).first()
        progress = progress_of(assessment, timezone.now()) if assessment else None
        if not progress or progress.definition.respondent != "patient":
            return refusal(request, visitor, "not_found", gettext("We cannot find that form"), status=404)
        try:
            return view(request, visitor, progress, **arguments)
        except NotOpen as error:
            return _not_open(request, visitor, progress, error.why)

    return guarded


def for_open_form(view: View) -> View:
    @for_own_form
    @wraps(view)
    def guarded(request: HttpRequest, visitor: Visitor, progress: Progress, **arguments: Any) -> HttpResponse:
        require_open(progress.assessment, timezone.now())
        return view(request, visitor, progress, **arguments)

    return guarded


def _not_open(request: HttpRequest, visitor: Visitor, progress: Progress, why: Availability) -> HttpResponse:
    status = 409 if request.method == "POST" else 200
    context = {"why": why, "assessment": progress.assessment, "urgent": progress.urgent}
    return refusal(request, visitor, "not_open", str(_NOT_OPEN[why]), status=status, **context)
