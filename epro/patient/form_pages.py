"""A form's instructions, check, review and thank-you pages."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods, require_safe

from epro.patient.flow import form_url, must_check, question_url, resume_url
from epro.patient.home import outlook
from epro.patient.pages import close_tablet, for_open_form, for_own_form, page
from epro.patient.presenting import draft_deadline, introduction, review_rows
from epro.patient.replies import newest_shown
from epro.patient.scanners import shows_a_person, tick_needed
from epro.patient.trend import own_trends
from epro.patient.visitor import Visitor
from epro.responses.assessments.drafts import would_count
from epro.responses.entry.answering import ChangedMeanwhile, Incomplete, confirm_answers, send_response
from epro.responses.entry.handover import end_handover
from epro.responses.entry.progress import Progress, progress_of
from epro.responses.models import Assessment
from epro.studies.models import Handover


@require_safe
@for_open_form
def start(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    context = introduction(progress, timezone.now())
    return page(request, visitor, "start", afresh="afresh" in request.GET, urgent=progress.urgent, **context)


@require_http_methods(["GET", "HEAD", "POST"])
@for_open_form
def check(
    request: HttpRequest, visitor: Visitor, progress: Progress, *, token_expired: bool = False
) -> HttpResponse:
    """Shows the answers of a draft that is over a day old, before the patient goes on with it."""
    now = timezone.now()
    if not must_check(progress, now):
        return redirect(form_url(progress, "start") if progress.stale else resume_url(progress))

    def confirm() -> HttpResponse:
        confirm_answers(**_by(request, visitor, progress))
        return redirect(resume_url(progress))

    problem = gettext("This page was out of date. Please try again.") if token_expired else ""
    context = {"recall": introduction(progress, now)["recall"], "back_url": form_url(progress, "start")}
    return _answers_page(request, visitor, progress, "check", confirm, problem, **context)


@require_http_methods(["GET", "HEAD", "POST"])
@for_open_form
def review(
    request: HttpRequest, visitor: Visitor, progress: Progress, *, token_expired: bool = False
) -> HttpResponse:
    if progress.stale:
        return redirect(form_url(progress, "start"))
    problem = ""
    if token_expired:
        problem = gettext(
            "This page was out of date. Your answers are saved, but not sent. Please send them again."
        )
    return _answers_page(
        request,
        visitor,
        progress,
        "review",
        lambda: _send(request, visitor, progress),
        problem,
        counts_unsent=progress.response and would_count(progress.response),
        checking=must_check(progress, timezone.now()),
        back_url=question_url(progress, progress.asked[-1]),
    )


def _answers_page(
    request: HttpRequest,
    visitor: Visitor,
    progress: Progress,
    name: str,
    act: Callable[[], HttpResponse],
    problem: str,
    **context: Any,
) -> HttpResponse:
    """Lists the answers, over a button that runs `act` on just those that were listed."""
    now, status = timezone.now(), 403 if problem else 200
    if request.method == "POST" and not problem:
        try:
            if shows_a_person(request):
                return act()
            problem, status = tick_needed(), 422
        except Incomplete as error:
            context["missing"], status = error.items or [item.key for item in progress.asked], 422
        except ChangedMeanwhile as error:
            context["changed"], status = error.items, 409
            progress = progress_of(progress.assessment, now, visitor.giving)
    return page(
        request,
        visitor,
        name,
        status=status,
        progress=progress,
        rows=review_rows(progress, answered_only=name == "check"),
        problem=problem,
        urgent=progress.urgent,
        at=request.GET.get("at"),
        deadline=draft_deadline(progress, now),
        **context,
    )


def _by(request: HttpRequest, visitor: Visitor, progress: Progress) -> dict[str, Any]:
    who = {"actor": visitor.actor, "now": timezone.now(), "giving": visitor.giving}
    return who | {"assessment": progress.assessment, "shown": newest_shown(request.POST)}


def _send(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    send_response(**_by(request, visitor, progress))
    now = timezone.now()
    # Advice after an urgent answer, or a trend, must be read, so the patient closes the tablet from there.
    if (
        visitor.handover
        and not progress.urgent
        and not outlook(visitor, now)["open_forms"]
        and not own_trends(visitor, now)
    ):
        end_handover(actor=visitor.actor, now=now, handover=visitor.handover, ending=Handover.Ending.FINISHED)
        return close_tablet(request, sent=True)
    return redirect(form_url(progress, "thanks"))


@require_safe
@for_own_form
def thanks(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    if progress.assessment.status != Assessment.Status.COMPLETED:
        return redirect(form_url(progress, "start"))
    now = timezone.now()
    context = outlook(visitor, now)
    context["urgent"] |= progress.urgent
    # A trend could soften the advice after an urgent answer.
    trends = [] if context["urgent"] else own_trends(visitor, now)
    if context["open_forms"]:
        # A score could sway the answers that are still to come, but the advice to call cannot wait for them.
        context["should_call"] = any(each.should_call for each in trends)
    else:
        context["trends"] = trends
    return page(request, visitor, "thanks", progress=progress, **context)
