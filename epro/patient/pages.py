"""What every patient page shares: its frame, and the guards in front of it."""

from collections.abc import Callable
from functools import wraps
from math import ceil
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy
from django_htmx.http import HttpResponseClientRedirect

from epro.patient.language import LANGUAGE_COOKIE, remembered_language, speaking
from epro.patient.scanners import remember_person, shows_a_person
from epro.patient.shown_for import mark_of, was_shown_for_another
from epro.patient.urgent import urgent_answer_in
from epro.patient.visitor import (
    Visitor,
    clear_tablet,
    former_participant,
    is_tablet,
    remember,
    visitor_of,
    wants_larger_text,
)
from epro.responses.assessments.agenda import agenda_of
from epro.responses.assessments.availability import Availability, NotOpen, own_assessment, require_open
from epro.responses.assessments.opening import expected_opening
from epro.responses.entry.handover import IDLE_LIMIT, IDLE_WARNING, note_activity
from epro.responses.entry.modes import modes_allowed
from epro.responses.entry.progress import Progress, progress_of
from epro.studies.models import Study
from epro.studies.questionnaires import NoWording

View = Callable[..., HttpResponse]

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
    """Unless `reads` is given, a form's page is in its pack's language, any other in the participant's."""
    context |= {"larger_text": wants_larger_text(request), "needs_tick": not shows_a_person(request)}
    if progress := context.get("progress"):
        context = {"reads": progress.pack.language, "pack": progress.pack} | context
    if visitor:
        participant = visitor.participant
        context |= {"participant": participant, "site": participant.site}
        context |= {"shown_for": mark_of(participant), "nickname": visitor.nickname}
        context.setdefault("reads", participant.language)
    if status >= 400 and (answer := urgent_answer_in(request)):
        context |= {"urgent": True, "not_told": not answer.saved, "site": answer.site}
    if visitor and visitor.handover:
        left = visitor.handover.active_at + IDLE_LIMIT - timezone.now()
        context["tablet"] = {
            "seconds_left": ceil(left.total_seconds()),
            "warn_after": max(0, ceil((left - IDLE_WARNING).total_seconds())),
            "warning": IDLE_WARNING.seconds,
            "limit": IDLE_LIMIT.seconds,
        }
    return render(request, f"patient/{name}.html", context, status=status)


def close_tablet(request: HttpRequest, *, sent: bool = False) -> HttpResponse:
    """Leaves by a whole page load, so that nothing of the patient's stays in the script's memory."""
    url = reverse("patient:tablet_closed") + ("?sent" if sent else "")
    if answer := urgent_answer_in(request):
        url += "?urgent" if answer.saved else "?urgent&not_told"
    response: HttpResponse
    if in_background(request):
        response = JsonResponse({"message": gettext("Please hand the tablet back"), "go_to": url}, status=403)
    else:
        response = HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)
    clear_tablet(response)
    return response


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
        now = timezone.now()
        if not (visitor := visitor_of(request, now)):
            return _no_visitor(request)
        if was_shown_for_another(request, visitor.participant):
            return someone_else(request)
        if visitor.handover:
            note_activity(visitor.handover, now)
        language = visitor.participant.language
        with speaking(language):
            if visitor.awaiting_pin:
                response = go_to(request, reverse("patient:pin"), gettext("Enter your PIN"))
            else:
                response = view(request, visitor, **arguments)
        if language != request.COOKIES.get(LANGUAGE_COOKIE):
            remember(response, LANGUAGE_COOKIE, language)
        if shows_a_person(request):
            remember_person(request, response)
        return response

    return guarded


def someone_else(request: HttpRequest) -> HttpResponse:
    """Shows nothing of either person."""
    with speaking(remembered_language(request)):
        heading = gettext("Someone else's link was opened on this device")
        return refusal(request, None, "someone_else", heading, status=409)


def _no_visitor(request: HttpRequest) -> HttpResponse:
    former = former_participant(request)
    language = former.language if former else remembered_language(request)
    with speaking(language):
        if is_tablet(request):
            return close_tablet(request)
        if not former:
            return refusal(request, None, "link_needed", gettext("Please open your link again"), status=403)
        # The same words whatever the reason, since a relative may be the one who reads them.
        heading = gettext("There are no more forms for this link")
        return refusal(
            request, None, "link_ended", heading, status=403, reads=language, phone=former.site.phone
        )


def for_own_form(view: View) -> View:
    return for_visitor(_with_own_form(view))


def for_open_form(view: View) -> View:
    return for_visitor(with_open_form(view))


def _with_own_form(view: View) -> View:
    """Calls `view(request, visitor, progress, ...)` for the visitor's own form, and explains `NotOpen`."""

    @wraps(view)
    def guarded(request: HttpRequest, visitor: Visitor, assessment_id: int, **arguments: Any) -> HttpResponse:
        assessment = own_assessment(visitor.participant, assessment_id)
        protocol = visitor.participant.study.protocol
        try:
            progress = progress_of(assessment, timezone.now(), visitor.giving) if assessment else None
        except NoWording:
            heading = gettext("This form is not ready in your language")
            return refusal(request, visitor, "untranslated", heading, status=_refusal_status(request))
        if not progress or visitor.giving.mode not in modes_allowed(progress.definition, protocol):
            return refusal(request, visitor, "not_found", gettext("We cannot find that form"), status=404)
        try:
            with speaking(progress.pack.language):
                return view(request, visitor, progress, **arguments)
        except NotOpen as error:
            return _not_open(request, visitor, progress, error.why)

    return guarded


def with_open_form(view: View) -> View:
    @_with_own_form
    @wraps(view)
    def guarded(request: HttpRequest, visitor: Visitor, progress: Progress, **arguments: Any) -> HttpResponse:
        now = timezone.now()
        require_open(progress.assessment, now)
        if visitor.handover and not progress.response:
            due = agenda_of(visitor.participant, now, visitor.giving.mode).open
            if due and due[0].assessment != progress.assessment:
                # On a tablet, a form is begun only in its turn.
                return go_to(request, reverse("patient:home"), gettext("Another form comes first"))
        return view(request, visitor, progress, **arguments)

    return guarded


def go_to(request: HttpRequest, url: str, why_not_saved: str) -> HttpResponse:
    """A redirect would leave an urgent answer without its advice, so that gets a page on the way."""
    if in_background(request) or urgent_answer_in(request):
        return refusal(request, None, "not_saved", why_not_saved, status=409, next_url=url)
    return redirect(url)


def _refusal_status(request: HttpRequest) -> int:
    return 409 if request.method == "POST" else 200


def _not_open(request: HttpRequest, visitor: Visitor, progress: Progress, why: Availability) -> HttpResponse:
    assessment, heading = progress.assessment, str(_NOT_OPEN[why])
    context: dict[str, Any] = {"why": why, "assessment": assessment, "urgent": progress.urgent}
    if why != Availability.DONE and visitor.participant.study.status == Study.Status.LOCKED:
        context["why"], heading = "locked", gettext("The study is not taking answers now")
    elif why == Availability.NOT_YET:
        context["opening"] = expected_opening(assessment, timezone.now())
    return refusal(request, visitor, "not_open", heading, status=_refusal_status(request), **context)
