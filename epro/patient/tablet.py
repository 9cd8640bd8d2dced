"""The pages that only a clinic's tablet has: a break, the idle warning, and the closed tablet.

The tablet's cookie is SameSite=Strict, so these need no CSRF token, and a stale one cannot keep it open.
"""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe

from epro.audit.actors import SYSTEM
from epro.patient.flow import return_url
from epro.patient.pages import close_tablet, for_visitor, page, someone_else
from epro.patient.shown_for import was_shown_for_another
from epro.patient.visitor import Visitor, is_tablet, visitor_of
from epro.responses.assessments.agenda import agenda_of
from epro.responses.entry.handover import end_handover
from epro.studies.models import Handover


@require_safe
def closed(request: HttpRequest) -> HttpResponse:
    """The same page whoever held the tablet. Its address says whether their answers were sent."""
    if visitor_of(request, timezone.now()):
        return redirect("patient:home")
    said = {name: name in request.GET for name in ("sent", "urgent", "not_told")}
    return page(request, None, "tablet_closed", **said)


@csrf_exempt
@require_POST
@for_visitor
def leave(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    if not visitor.handover:
        return redirect("patient:home")
    now = timezone.now()
    more = agenda_of(visitor.participant, now, visitor.giving.mode).open
    ending = Handover.Ending.BREAK if more else Handover.Ending.FINISHED
    end_handover(actor=visitor.actor, now=now, handover=visitor.handover, ending=ending)
    return close_tablet(request, sent="sent" in request.POST)


@csrf_exempt
@require_POST
@for_visitor
def active(request: HttpRequest, visitor: Visitor) -> HttpResponse:
    """The page's script reports a touch, so that reading slowly is not taken for having left."""
    return JsonResponse({"active": True})


@require_safe
def still_there(request: HttpRequest) -> HttpResponse:
    """Where a page goes by itself without JavaScript. Coming here is not activity."""
    visitor = visitor_of(request, timezone.now())
    if not visitor or not visitor.handover:
        return redirect("patient:home")
    if was_shown_for_another(request, visitor.participant):
        return someone_else(request)
    return page(request, visitor, "tablet_warning", back_url=return_url(request))


@require_safe
def idle(request: HttpRequest) -> HttpResponse:
    """A GET, because a page without JavaScript can send nothing else by itself."""
    if not is_tablet(request):
        return redirect("patient:home")
    now = timezone.now()
    if (visitor := visitor_of(request, now)) and visitor.handover:
        # A tab that the last patient left open must not close the next one's forms.
        if was_shown_for_another(request, visitor.participant):
            return someone_else(request)
        end_handover(actor=SYSTEM, now=now, handover=visitor.handover, ending=Handover.Ending.IDLE)
    return close_tablet(request)
