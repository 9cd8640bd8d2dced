"""One question a screen: showing it, and saving its answer."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods

from epro.errors import Refused
from epro.instruments.definition import Item
from epro.patient.flow import form_url, resume_url, url_after, url_before
from epro.patient.pages import for_open_form, in_background, page, refusal
from epro.patient.presenting import Option, options_of, question_texts, stored_option
from epro.patient.visitor import Visitor
from epro.responses.answering import save_answers
from epro.responses.availability import NotOpen
from epro.responses.progress import Progress


@require_http_methods(["GET", "HEAD", "POST"])
@for_open_form
def question(
    request: HttpRequest, visitor: Visitor, progress: Progress, key: str, *, token_expired: bool = False
) -> HttpResponse:
    """With `token_expired`, nothing is saved: the choice is offered again on a fresh page."""
    item = next((item for item in progress.asked if item.key == key), None)
    if not item:
        return _no_longer_asked(request, visitor, progress)
    if request.method != "POST":
        if progress.stale and item != progress.asked[0]:
            return redirect(form_url(progress, "start"))
        return _show(request, visitor, progress, item, stored_option(progress, item))
    offered = {str(code): option for code, option in options_of(progress, item).items()}
    posted = request.POST.getlist("answer")
    chosen = offered.get(posted[0]) if len(posted) == 1 else None
    if token_expired:
        problem = gettext("This page was out of date, so nothing was saved. Please press Next again.")
        return _show(request, visitor, progress, item, chosen, problem=problem, status=403)
    if not chosen and (posted or not item.optional):
        problem = gettext("Choose one answer to go on.")
        return _show(request, visitor, progress, item, None, problem=problem, status=422)
    return _save(request, visitor, progress, item, chosen)


def _save(
    request: HttpRequest, visitor: Visitor, before: Progress, item: Item, chosen: Option | None
) -> HttpResponse:
    answers = {item.key: chosen.code if chosen else None}
    try:
        progress = save_answers(
            actor=visitor.actor, now=timezone.now(), assessment=before.assessment, answers=answers
        )
    except NotOpen:
        raise
    except Refused:
        # Another tab has just changed the answer that this question follows from.
        return _no_longer_asked(request, visitor, before)
    # On the first question the page has said so already.
    afresh = bool(progress.stale) and item != progress.asked[0]
    afresh_url = f"{form_url(progress, 'start')}?afresh=1"
    if in_background(request):
        return JsonResponse({"saved": True, "go_to": afresh_url if afresh else None})
    if afresh:
        return redirect(afresh_url)
    return redirect(resume_url(progress) if _from_review(request) else url_after(progress, item))


def _no_longer_asked(request: HttpRequest, visitor: Visitor, progress: Progress) -> HttpResponse:
    if in_background(request):
        return refusal(request, visitor, "not_found", gettext("This question is not needed"), status=409)
    return redirect(resume_url(progress))


def _from_review(request: HttpRequest) -> bool:
    return request.GET.get("from") == "review"


def _show(
    request: HttpRequest,
    visitor: Visitor,
    progress: Progress,
    item: Item,
    chosen: Option | None,
    *,
    problem: str = "",
    status: int = 200,
) -> HttpResponse:
    if in_background(request):
        return JsonResponse({"message": problem}, status=status)
    return page(
        request,
        visitor,
        "question",
        status=status,
        chosen=chosen,
        saved=bool(chosen) and not problem,
        problem=problem,
        back_url=form_url(progress, "review") if _from_review(request) else url_before(progress, item),
        **question_texts(progress, item, timezone.now()),
    )
