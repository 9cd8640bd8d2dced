"""The way in: the personal link, the home page and the larger-text switch."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from epro.conduct.updates import catch_up
from epro.patient.events import offers_for
from epro.patient.flow import return_url
from epro.patient.pages import for_visitor, page
from epro.patient.presenting import can_be_urgent, draft_deadline, introduction
from epro.patient.visitor import TEXT_SIZE_COOKIE, Visitor, admit, forget, is_tablet, remember, visitor_of
from epro.responses.assessments.agenda import agenda_of
from epro.responses.assessments.opening import expected_opening
from epro.responses.entry.handover import note_text_size
from epro.responses.entry.progress import progress_of
from epro.schedule.protocol import Protocol
from epro.studies.links import find_ended_link, find_link
from epro.studies.models import Study


@csrf_exempt
def open_link(request: HttpRequest, token: str) -> HttpResponse:
    """Always redirects, so that no page is ever shown with the secret in its address."""
    response = redirect("patient:home")
    response["Referrer-Policy"] = "no-referrer"
    # A link copied out of a sentence brings its punctuation along.
    token = token.rstrip("/.,)> ")
    if link := find_link(token) or find_ended_link(token):
        admit(response, link)
    else:
        # On a shared device, a bad link must not show the last person's page.
        forget(response)
    return response


def _asks_at_appointments(protocol: Protocol) -> bool:
    behind = (protocol.event_behind(visit.due) for visit in protocol.visits if visit.forms)
    return any(event and event.many and event.marks == "appointment" for event in behind)


def outlook(visitor: Visitor, now: datetime) -> dict[str, Any]:
    """What is open, what comes next and the diary week, for the home page and the thank-you."""
    agenda = agenda_of(visitor.participant, now, visitor.giving.mode)
    locked = visitor.participant.study.status == Study.Status.LOCKED
    looks_ahead = not locked and not visitor.handover
    open_forms = [progress_of(due.assessment, now, visitor.giving) for due in agenda.open]
    coming = agenda.next.assessment if agenda.next and looks_ahead else None
    return {
        # A lock may be lifted again, so no page says that the study is over.
        "finished": locked,
        "open_forms": open_forms,
        "deadlines": {each.assessment.pk: draft_deadline(each, now) for each in open_forms},
        "urgent": any(each.urgent for each in open_forms),
        "any_can_be_urgent": any(can_be_urgent(each.definition) for each in open_forms),
        "untranslated": bool(agenda.untranslated),
        "next_form": coming and progress_of(coming, now),
        "by_appointment": _asks_at_appointments(visitor.participant.study.protocol),
        "opening": coming and expected_opening(coming, now),
        "weeks": agenda.weeks if looks_ahead else [],
        "weeks_just_done": agenda.weeks_just_done if looks_ahead else [],
    }


@require_safe
@for_visitor
def home(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    """Carries the first open form's instructions, so that its first question is one tap away."""
    now = timezone.now()
    # An amendment or an unlock holds at once, also for someone whom the tick has yet to reach.
    catch_up(visitor.participant, now)
    context = outlook(visitor, now)
    context["offers"] = offers_for(visitor)
    if context["open_forms"]:
        context |= introduction(context["open_forms"].pop(0), now)
    return page(request, visitor, "home", reads=visitor.participant.language, **context)


@require_safe
def text_size(request: HttpRequest) -> HttpResponse:
    response = redirect(return_url(request))
    larger = request.GET.get("size") == "larger"
    remember(response, TEXT_SIZE_COOKIE, "larger" if larger else "normal")
    if is_tablet(request) and (visitor := visitor_of(request, timezone.now())) and visitor.handover:
        note_text_size(visitor.handover, larger=larger)
    return response
