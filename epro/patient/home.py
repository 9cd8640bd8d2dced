"""The way in: the personal link, the home page and the larger-text switch."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from epro.patient.flow import return_url
from epro.patient.language import speaking
from epro.patient.pages import for_visitor, page
from epro.patient.presenting import introduction
from epro.patient.visitor import TEXT_SIZE_COOKIE, Visitor, admit, forget, remember
from epro.responses.assessments.agenda import agenda_of
from epro.responses.entry.progress import progress_of
from epro.studies.links import find_link
from epro.studies.models import Study


@csrf_exempt
def open_link(request: HttpRequest, token: str) -> HttpResponse:
    """Always redirects, so that no page is ever shown with the secret in its address."""
    response = redirect("patient:home")
    response["Referrer-Policy"] = "no-referrer"
    # A link copied out of a sentence brings its punctuation along.
    if link := find_link(token.rstrip("/.,)> ")):
        admit(response, link)
    else:
        # On a shared device, a bad link must not show the last person's page.
        forget(response)
    return response


def outlook(visitor: Visitor, now: datetime) -> dict[str, Any]:
    """What is open, what comes next and the diary week, for the home page and the thank-you."""
    agenda = agenda_of(visitor.participant, now, visitor.giving.mode)
    finished = visitor.participant.study.status == Study.Status.LOCKED
    looks_ahead = not finished and not visitor.handover
    return {
        "finished": finished,
        "open_forms": [progress_of(due.assessment, now, visitor.giving) for due in agenda.open],
        "untranslated": bool(agenda.untranslated),
        "next_form": progress_of(agenda.next.assessment, now) if agenda.next and looks_ahead else None,
        "weeks": agenda.weeks if looks_ahead else [],
    }


@require_safe
@for_visitor
def home(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    """Carries the first open form's instructions, so that its first question is one tap away."""
    now = timezone.now()
    context = outlook(visitor, now)
    if context["open_forms"]:
        first = context["open_forms"].pop(0)
        with speaking(first.pack.language):
            context |= introduction(first, now)
    return page(request, visitor, "home", **context)


@require_safe
def text_size(request: HttpRequest) -> HttpResponse:
    response = redirect(return_url(request))
    remember(response, TEXT_SIZE_COOKIE, "larger" if request.GET.get("size") == "larger" else "normal")
    return response
