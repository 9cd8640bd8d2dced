"""Telling the study team of an event that the protocol lets a patient report, such as a hospital stay."""

from datetime import date, datetime
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.http import require_http_methods, require_safe

from epro.conduct.occurrences import reports
from epro.errors import Refused
from epro.patient.pages import for_visitor, page, someone_else
from epro.patient.shown_for import mark_of, was_shown_for
from epro.patient.visitor import Visitor
from epro.responses.assessments.agenda import agenda_of
from epro.responses.models import Assessment
from epro.schedule.protocol import Event

# A protocol names an event in one language, so only the usual names can be shown in the patient's.
_USUAL_NAMES = {
    "hospital stay": gettext_lazy("Hospital stay"),
    "emergency visit": gettext_lazy("Emergency visit"),
    "urgent visit": gettext_lazy("Urgent visit"),
}


class Offer(NamedTuple):
    # Its place in the protocol. Addresses hold this, because a key would tell a log what happened.
    place: int
    key: str
    name: str


def _name(event: Event) -> str:
    return str(_USUAL_NAMES.get(event.name.casefold(), event.name))


def offers_for(visitor: Visitor) -> list[Offer]:
    """None on a clinic's tablet, where staff are at hand."""
    offered = [] if visitor.handover else reports.reportable_events(visitor.participant)
    events = visitor.participant.study.protocol.events
    return [Offer(events.index(each), each.key, _name(each)) for each in offered]


@require_http_methods(["GET", "HEAD", "POST"])
@for_visitor
def report(request: HttpRequest, visitor: Visitor, place: int) -> HttpResponse:
    """A mail scanner presses buttons but chooses nothing, so a chosen day shows a person."""
    participant, now, sent = visitor.participant, timezone.now(), request.method == "POST"
    if visitor.handover:
        return redirect("patient:home")
    if sent and not was_shown_for(request, participant):
        return someone_else(request)
    days, problem = reports.reportable_days(participant, now), ""
    if sent and (on := next((on for on in days if on.isoformat() == request.POST.get("on")), None)):
        return _tell(request, visitor, on, now)
    if not (offer := next((each for each in offers_for(visitor) if each.place == place), None)):
        return redirect("patient:home")
    if reports.has_reported_enough(participant, now):
        return page(request, visitor, "report_refused")
    if sent:
        problem = gettext("Choose the day first. Nothing has been sent yet.")
    known = participant.occurrences.filter(event=offer.key, cancelled_at=None, on__in=days)
    return page(
        request,
        visitor,
        "report",
        status=422 if problem else 200,
        problem=problem,
        offer=offer,
        recent=days[:2],
        earlier=days[2:],
        asks_earlier="earlier" in request.GET and len(days) > 2,
        latest=known.order_by("on").last(),
    )


def _tell(request: HttpRequest, visitor: Visitor, on: date, now: datetime) -> HttpResponse:
    # By its key, in case an amendment has changed the order since the page was shown.
    participant, event, same = visitor.participant, request.POST.get("event", ""), request.POST.get("same")
    offer = next((each for each in offers_for(visitor) if each.key == event), None)
    near = reports.recorded_near(participant, event, on) if offer else None
    if near and near.on != on and same not in ("yes", "no"):
        problem = gettext("Choose yes or no. Nothing has been sent yet.") if "asked" in request.POST else ""
        asking = {"problem": problem, "offer": offer, "on": on, "near": near}
        return page(request, visitor, "report_same", status=422 if problem else 200, **asking)
    if near and same == "yes":
        told = near
    else:
        try:
            told = reports.report_event(
                actor=visitor.actor, now=now, participant=participant, event=event, on=on
            )
        except Refused:
            return page(request, visitor, "report_refused", status=409)
    return redirect(reverse("patient:reported", args=[told.pk], query={"for": mark_of(participant)}))


def _open_form(visitor: Visitor, event: str, number: int, now: datetime) -> Assessment | None:
    protocol = visitor.participant.study.protocol
    its_visits = {each.key for each in protocol.visits if protocol.root_of(each.due) == event}
    forms = (due.assessment for due in agenda_of(visitor.participant, now).open)
    return next((each for each in forms if each.visit in its_visits and each.occurrence in (0, number)), None)


@require_safe
@for_visitor
def reported(request: HttpRequest, visitor: Visitor, occurrence_id: int) -> HttpResponse:
    participant = visitor.participant
    told = participant.occurrences.filter(pk=occurrence_id, cancelled_at=None).first()
    offered = {each.key: each for each in participant.study.protocol.events if each.patient_reports}
    if visitor.handover or not told or told.event not in offered:
        return redirect("patient:home")
    form = _open_form(visitor, told.event, told.number, timezone.now())
    return page(request, visitor, "reported", name_of_event=_name(offered[told.event]), on=told.on, form=form)
