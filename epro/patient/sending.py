"""The pages around the questions: instructions, review and thanks."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from epro.patient.flow import form_url, question_url
from epro.patient.home import outlook
from epro.patient.pages import for_open_form, for_own_form, page
from epro.patient.presenting import introduction, review_rows
from epro.patient.visitor import Visitor
from epro.responses.answering import Incomplete, send_response
from epro.responses.models import Assessment
from epro.responses.progress import Progress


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
            send_response(actor=visitor.actor, now=timezone.now(), assessment=progress.assessment)
            return redirect(form_url(progress, "thanks"))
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


@require_safe
@for_own_form
def thanks(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    if progress.assessment.status != Assessment.Status.COMPLETED:
        return redirect(form_url(progress, "start"))
    return page(request, visitor, "thanks", progress=progress, **outlook(visitor.participant, timezone.now()))
