"""One question a screen: showing it, saving its answer, and declining it."""

from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_http_methods

from epro.errors import Refused
from epro.instruments.definition import Item
from epro.patient.flow import (
    form_url,
    item_after,
    must_check,
    question_url,
    resume_url,
    row_url,
    url_after,
    url_after_change,
    url_before,
)
from epro.patient.language import speaking
from epro.patient.page_cache import is_the_same_for_all, unanswered_page
from epro.patient.pages import View, for_open_form, for_visitor, go_to, in_background, page, with_open_form
from epro.patient.presenting import is_declined, question_texts
from epro.patient.replies import Unreadable, as_typed, read_reply, whole_number
from epro.patient.scanners import shows_a_person, tick_needed
from epro.patient.urgent import saved_by_ticket, ticket_for
from epro.patient.visitor import Visitor
from epro.responses.assessments.availability import NotOpen, own_assessment
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import may_decline
from epro.responses.entry.progress import Progress
from epro.responses.entry.storing import DECLINED, Given


def _taking_tickets(view: View) -> View:
    """Saves an urgent item's answer although the cookie has run out. The next page still needs the link."""

    @wraps(view)
    def guarded(
        request: HttpRequest, assessment_id: int, key: str, *, token_expired: bool = False
    ) -> HttpResponse:
        saved = not token_expired and saved_by_ticket(request, assessment_id, key, timezone.now())
        if saved and in_background(request):
            return JsonResponse({"saved": True, "go_to": None})
        return view(request, assessment_id=assessment_id, key=key, token_expired=token_expired)

    return guarded


@require_http_methods(["GET", "HEAD", "POST"])
@_taking_tickets
@for_visitor
def question(
    request: HttpRequest, visitor: Visitor, assessment_id: int, key: str, *, token_expired: bool = False
) -> HttpResponse:
    if not token_expired and (progress := _saved_at_once(request, visitor, assessment_id, key)):
        return _saved(request, visitor, progress, progress.definition.item(key))
    return _question(request, visitor, assessment_id=assessment_id, key=key, token_expired=token_expired)


def _saved_at_once(request: HttpRequest, visitor: Visitor, assessment_id: int, key: str) -> Progress | None:
    """The action checks everything under the lock, so the usual answer needs no reading of the form first.

    After a refusal nothing is stored, and `_question` finds the words for it. Tablets have a rule of turns.
    """
    number = whole_number(request.POST.getlist("answer"))
    if number is None or visitor.handover or not in_background(request) or not shows_a_person(request):
        return None
    if not (assessment := own_assessment(visitor.participant, assessment_id)):
        return None
    try:
        return save_answers(
            actor=visitor.actor,
            now=timezone.now(),
            assessment=assessment,
            answers={key: number},
            giving=visitor.giving,
        )
    except Refused:
        return None


@with_open_form
def _question(
    request: HttpRequest, visitor: Visitor, progress: Progress, key: str, *, token_expired: bool = False
) -> HttpResponse:
    """With `token_expired`, nothing is saved: the answer is offered again on a fresh page."""
    if not (item := _asked(progress, key)):
        return _no_longer_asked(request, progress)
    if request.method != "POST":
        if progress.stale and item != progress.asked[0]:
            return redirect(form_url(progress, "start"))
        if must_check(progress, timezone.now()) and not _review_suffix(request):
            return redirect(form_url(progress, "check"))
        return _show(request, visitor, progress, item, as_typed(progress.answers.get(item.key)))
    posted = request.POST.getlist("answer")
    typed = posted[0] if len(posted) == 1 else ""
    if token_expired:
        problem = gettext("This page was out of date, so nothing was saved. Please press Next again.")
        return _show(request, visitor, progress, item, typed, problem=problem, status=403)
    if is_declined(progress, item) and not "".join(posted).strip():
        return _saved(request, visitor, progress, item)
    try:
        given = read_reply(item, posted)
    except Unreadable as problem_found:
        return _show(request, visitor, progress, item, typed, problem=str(problem_found), status=422)
    if shows_a_person(request):
        return _save(request, visitor, progress, item, given)
    if progress.has_answer(item) and typed.split() == as_typed(progress.answers[item.key]).split():
        return _saved(request, visitor, progress, item)
    return _show(request, visitor, progress, item, typed, problem=tick_needed(), status=422)


@require_http_methods(["GET", "HEAD", "POST"])
@for_open_form
def decline(
    request: HttpRequest, visitor: Visitor, progress: Progress, key: str, *, token_expired: bool = False
) -> HttpResponse:
    """Asks the patient to confirm, and only then stores the item as declined."""
    if not (item := _asked(progress, key)):
        return _no_longer_asked(request, progress)
    back_url = question_url(progress, item) + _review_suffix(request)
    if not _may_decline(visitor, progress, item):
        return redirect(back_url)
    status, problem = 200, ""
    if token_expired:
        status, problem = (
            403,
            gettext("This page was out of date, so nothing was saved. Please choose again."),
        )
    elif request.method == "POST":
        if shows_a_person(request):
            return _save(request, visitor, progress, item, DECLINED)
        status, problem = 422, tick_needed()
    return page(
        request,
        visitor,
        "decline",
        status=status,
        problem=problem,
        back_url=back_url,
        **question_texts(progress, item, timezone.now(), as_typed(progress.answers.get(item.key))),
    )


def _asked(progress: Progress, key: str) -> Item | None:
    return next((item for item in progress.asked if item.key == key), None)


def _may_decline(visitor: Visitor, progress: Progress, item: Item) -> bool:
    """An optional item is simply left blank."""
    return may_decline(progress.definition, visitor.participant.study.protocol) and not item.optional


def _save(request: HttpRequest, visitor: Visitor, before: Progress, item: Item, given: Given) -> HttpResponse:
    try:
        progress = save_answers(
            actor=visitor.actor,
            now=timezone.now(),
            assessment=before.assessment,
            answers={item.key: given},
            giving=visitor.giving,
        )
    except NotOpen:
        raise
    except Refused:
        # Another tab has just changed the answer that this question follows from.
        return _no_longer_asked(request, before)
    return _saved(request, visitor, progress, item)


def _saved(request: HttpRequest, visitor: Visitor, progress: Progress, item: Item) -> HttpResponse:
    # On the first question the page has said so already.
    afresh = bool(progress.stale) and item != progress.asked[0]
    afresh_url = f"{form_url(progress, 'start')}?afresh=1"
    if in_background(request):
        reply = {"saved": True, "go_to": afresh_url if afresh else None}
        return JsonResponse(reply | _next_question(request, visitor, progress, item))
    if afresh:
        return redirect(afresh_url)
    if _review_suffix(request):
        return redirect(url_after_change(progress, item, timezone.now()))
    return redirect(url_after(progress, item))


def _next_question(request: HttpRequest, visitor: Visitor, progress: Progress, item: Item) -> dict[str, Any]:
    """Goes with "saved", so that Next needs no request. A tablet's page counts down, so it cannot wait."""
    following = item_after(progress, item)
    if not following or progress.stale or visitor.handover or _review_suffix(request):
        return {}
    if must_check(progress, timezone.now()):
        return {}
    url, typed = question_url(progress, following), as_typed(progress.answers.get(following.key))
    with speaking(progress.pack.language):
        if is_the_same_for_all(progress, following):
            can_decline, now = _may_decline(visitor, progress, following), timezone.now()
            shown = unanswered_page(
                request,
                progress,
                following,
                now=now,
                url=url,
                can_decline=can_decline,
                nickname=visitor.nickname,
            )
        else:
            shown = _question_page(request, visitor, progress, following, typed, url=url).text
    return {"next": {"url": url, "page": shown}}


def _no_longer_asked(request: HttpRequest, progress: Progress) -> HttpResponse:
    return go_to(request, resume_url(progress), gettext("This question is not needed"))


def _review_suffix(request: HttpRequest) -> str:
    return "?from=review" if request.GET.get("from") == "review" else ""


def _show(
    request: HttpRequest,
    visitor: Visitor,
    progress: Progress,
    item: Item,
    typed: str,
    *,
    problem: str = "",
    status: int = 200,
) -> HttpResponse:
    if in_background(request):
        return JsonResponse({"message": problem}, status=status)
    url = request.get_full_path()
    return _question_page(request, visitor, progress, item, typed, url=url, problem=problem, status=status)


def _question_page(
    request: HttpRequest,
    visitor: Visitor,
    progress: Progress,
    item: Item,
    typed: str,
    *,
    url: str,
    problem: str = "",
    status: int = 200,
) -> HttpResponse:
    declined, suffix = is_declined(progress, item), _review_suffix(request)
    can_decline = _may_decline(visitor, progress, item) and not declined
    return page(
        request,
        visitor,
        "question",
        status=status,
        page_url=url,
        saved=bool(typed) and not problem,
        problem=problem,
        declined=declined,
        decline_url=f"{question_url(progress, item)}decline/{suffix}" if can_decline else "",
        # What a mere button has put there must not pass for a choice the second time.
        was=as_typed(progress.answers.get(item.key)) if shows_a_person(request) else typed,
        ticket="" if visitor.handover else ticket_for(progress.assessment, item),
        tick_missing=problem == tick_needed(),
        back_url=row_url(progress, item, timezone.now()) if suffix else url_before(progress, item),
        **question_texts(progress, item, timezone.now(), typed),
    )
