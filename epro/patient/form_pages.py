"""A form's instructions, review and thank-you pages."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from epro.patient.flow import form_url, question_url
from epro.patient.home import outlook
from epro.patient.pages import close_tablet, for_open_form, for_own_form, page
from epro.patient.presenting import introduction, review_rows
from epro.patient.visitor import Visitor
from epro.responses.entry.answering import Incomplete, send_response
from epro.responses.entry.handover import end_handover
from epro.responses.entry.progress import Progress
from epro.responses.models import Assessment
from epro.studies.models import Handover


@require_safe
@for_open_form
def start(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    context = introduction(progress, timezone.now())
    return page(request, visitor, "start", afresh="afresh" in request.GET, **context)


@require_http_methods(["GET", "HEAD", "POST"])
@for_open_form
def review(
    request: HttpRequest, visitor: Visitor, progress: Progress, *, token_expired: bool = False
) -> HttpResponse:
    if progress.stale:
        return redirect(form_url(progress, "start"))
    missing: list[str] = []
    if request.method == "POST" and not token_expired:
        try:
            return _send(request, visitor, progress)
        except Incomplete as error:
            missing = error.items or [item.key for item in progress.asked]
    return page(
        request,
        visitor,
        "review",
        status=403 if token_expired else 422 if missing else 200,
        progress=progress,
        rows=review_rows(progress),
        missing=missing,
        token_expired=token_expired,
        back_url=question_url(progress, progress.asked[-1]),
    )


def _send(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    now = timezone.now()
    send_response(actor=visitor.actor, now=now, assessment=progress.assessment, giving=visitor.giving)
    # After an urgent answer the thank-you must be read, so the patient closes the tablet from there.
    if visitor.handover and not progress.urgent and not outlook(visitor, now)["open_forms"]:
        end_handover(actor=visitor.actor, now=now, handover=visitor.handover, ending=Handover.Ending.FINISHED)
        return close_tablet(request)
    return redirect(form_url(progress, "thanks"))


@require_safe
@for_own_form
def thanks(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    if progress.assessment.status != Assessment.Status.COMPLETED:
        return redirect(form_url(progress, "start"))
    return page(request, visitor, "thanks", progress=progress, **outlook(visitor, timezone.now()))
