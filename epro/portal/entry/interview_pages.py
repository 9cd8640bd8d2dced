"""The pages of an interview or a rating: the script's opening, one question a screen, and the review."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from epro.errors import NotAllowed, Refused
from epro.instruments.definition import Item
from epro.patient.replies import newest_shown
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.entry.interview_script import AnswerForm, answer_lines, options_of, recall_period
from epro.portal.entry.interview_session import Sitting
from epro.responses.assessments.availability import Availability, NotOpen
from epro.responses.entry.answering import ChangedMeanwhile, Incomplete, save_answers, send_response
from epro.responses.entry.modes import may_decline
from epro.responses.entry.storing import DECLINED, Given
from epro.studies.access import Right
from epro.studies.languages import language_name
from epro.studies.questionnaires import NoWording


def _show(sitting: Sitting, page: str, **context: Any) -> HttpResponse:
    lines = answer_lines(sitting.progress)
    return sitting.render(page, {"lines": lines, "urgent": [line for line in lines if line.urgent]} | context)


def start(sitting: Sitting) -> HttpResponse:
    progress = sitting.progress
    if sitting.one_screen and not progress.stale:
        return redirect(sitting.url_of(progress.asked[0]))
    return _show(
        sitting,
        "start",
        answered=len(progress.asked) - len(progress.unanswered),
        recall=recall_period(progress, progress.definition.recall, sitting.scope.now),
        too_old=progress.stale and sitting.giving.can_continue(progress.stale),
    )


def question(sitting: Sitting, item: str) -> HttpResponse:
    progress, scope = sitting.progress, sitting.scope
    # Only the first page, which warns of it, may lead to setting a draft aside.
    if progress.stale and scope.request.GET.get("replacing") != str(progress.stale.pk):
        return _turn_back(sitting, sitting.start_url, "The form has a draft that cannot be continued here.")
    asked = next((each for each in progress.asked if each.key == item), None)
    if not asked:
        return _turn_back(sitting, sitting.resume_url, "That question does not apply.")
    declinable = may_decline(progress.definition, scope.study.protocol) and sitting.giving.takes_declines
    decline = scope.request.POST.get("decline") if declinable else None
    form = AnswerForm(scope.posted, asked, progress.answers.get(item))
    if decline == "confirmed":
        return _save(sitting, asked, DECLINED)
    if not decline and form.is_valid():
        given = form.cleaned_data["answer"]
        return _save(sitting, asked, DECLINED if form.declined and given in (None, "") else given)
    place = progress.asked.index(asked)
    back = sitting.url_of(progress.asked[place - 1]) if place else sitting.start_url
    return _show(
        sitting,
        "decline" if decline else "question",
        form=None if decline else form,
        item=asked,
        number=place + 1,
        stem=progress.pack.wording.stem(asked),
        question=progress.question(asked),
        lesson=progress.pack.wording.lesson(asked) if scope.study.protocol.show_lesson else (),
        recall=recall_period(progress, progress.definition.recall_of(asked), scope.now),
        options=options_of(progress, asked),
        declinable=declinable,
        back=sitting.review_url if _from_review(sitting) else back,
    )


def _from_review(sitting: Sitting) -> bool:
    return sitting.scope.request.GET.get("from") == "review"


def _turn_back(sitting: Sitting, url: str, why: str) -> HttpResponse:
    if sitting.scope.posted is not None:
        messages.warning(sitting.scope.request, f"{why} What you just entered was not saved.")
    return redirect(url)


def _save(sitting: Sitting, item: Item, given: Given) -> HttpResponse:
    with transaction.atomic():
        sitting = replace(sitting, progress=save_answers(**sitting.by, answers={item.key: given}))
        if sitting.one_screen:
            return _send(sitting)
    if _from_review(sitting):
        row = "" if sitting.progress.unanswered else f"#row-{item.key}"
        return redirect(f"{sitting.resume_url}?from=review{row}")
    asked = sitting.progress.asked
    later = asked[asked.index(item) + 1 :]
    return redirect(sitting.url_of(later[0]) if later else sitting.review_url)


def review(sitting: Sitting) -> HttpResponse:
    if not sitting.progress.response:
        return _turn_back(sitting, sitting.start_url, "The form has no answers that can be sent from here.")
    problem, changed = "", []
    if sitting.scope.posted is not None:
        try:
            return _send(sitting)
        except Incomplete as refusal:
            problem = str(refusal)
        except ChangedMeanwhile as refusal:
            problem, changed = f"{refusal} Check them, then send again.", refusal.items
    rows = [(line, sitting.url_of(line.item)) for line in answer_lines(sitting.progress)]
    return _show(sitting, "review", rows=rows, problem=problem, changed=changed)


def _send(sitting: Sitting) -> HttpResponse:
    scope, response = (
        sitting.scope,
        send_response(**sitting.by, shown=newest_shown(sitting.scope.request.POST)),
    )
    messages.success(scope.request, f"{response.definition.short_name} of {scope.participant.code} is sent.")
    if sitting.progress.urgent:
        messages.error(scope.request, "An answer may need urgent care. Tell the site's clinician now.")
    return redirect(sitting.way_out if sitting.blind else scope.participant_url("response", response.pk))


def sitting_routes(
    address: str,
    name: str,
    right: Right,
    open_sitting: Callable[..., Sitting | HttpResponse],
    way_back: Callable[[ParticipantScope, int], str],
) -> list[URLPattern]:
    """`open_sitting` takes the scope and the address's parameters. A refusal is shown at `way_back`."""

    def route(rest: str, suffix: str, page: Callable[..., HttpResponse]) -> URLPattern:
        @participant_page(right)
        def view(scope: ParticipantScope, assessment: int, item: str = "", **more: str) -> HttpResponse:
            try:
                opened = open_sitting(scope, assessment, **more)
                if not isinstance(opened, Sitting):
                    return opened
                return page(opened, item) if item else page(opened)
            except NoWording:
                lacking = {"language": language_name(scope.participant.language)}
                back = {"back": way_back(scope, assessment)}
                return scope.render("portal/interview/no_wording.html", lacking | back, status=409)
            except NotAllowed:
                raise
            except Refused as refusal:
                sent_twice = (
                    isinstance(refusal, NotOpen) and refusal.why == Availability.DONE and page is review
                )
                unsaved = scope.posted is not None and not sent_twice
                more_words = " What you just entered was not saved." if unsaved else ""
                messages.warning(scope.request, f"{refusal}{more_words}")
                return redirect(way_back(scope, assessment))

        return path(address + rest, view, name=name + suffix)

    return [
        route("", "", start),
        route("questions/<slug:item>/", "_question", question),
        route("review/", "_review", review),
    ]
