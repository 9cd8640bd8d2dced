"""The way in: the personal link, the home page and the larger-text switch."""

from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from epro.patient.pages import TEXT_SIZE_COOKIE, for_visitor, page
from epro.patient.presenting import introduction
from epro.patient.visitor import COOKIE_PATH, Visitor, admit, forget
from epro.responses.agenda import agenda_of
from epro.responses.progress import progress_of
from epro.studies.links import find_link
from epro.studies.models import Participant, Study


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


def outlook(participant: Participant, now: datetime) -> dict[str, Any]:
    """What is open, what comes next and the diary week, for the home page and the thank-you."""
    agenda = agenda_of(participant, now)
    finished = participant.study.status == Study.Status.LOCKED
    return {
        "finished": finished,
        "open_forms": [progress_of(due.assessment, now) for due in agenda.open],
        "next_form": progress_of(agenda.next.assessment, now) if agenda.next and not finished else None,
        "weeks": [] if finished else agenda.weeks,
    }


@require_safe
@for_visitor
def home(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    """Carries the first open form's instructions, so that its first question is one tap away."""
    now = timezone.now()
    context = outlook(visitor.participant, now)
    if context["open_forms"]:
        context |= introduction(context["open_forms"].pop(0), now)
    return page(request, visitor, "home", **context)


@require_safe
def text_size(request: HttpRequest) -> HttpResponse:
    back, home_url = request.GET.get("next", ""), reverse("patient:home")
    response = redirect(back if back.startswith(home_url) and back.isprintable() else home_url)
    response.set_cookie(
        TEXT_SIZE_COOKIE,
        "larger" if request.GET.get("size") == "larger" else "normal",
        max_age=timedelta(days=365),
        path=COOKIE_PATH,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response
