"""The order of a form's pages."""

from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from epro.instruments.definition import Item
from epro.responses.assessments.drafts import needs_check
from epro.responses.entry.progress import Progress


def return_url(request: HttpRequest) -> str:
    """The patient page named by `next`, or else the home page."""
    back, home_url = request.GET.get("next", ""), reverse("patient:home")
    return back if back.startswith(home_url) and back.isprintable() else home_url


def form_url(progress: Progress, name: str) -> str:
    return reverse(f"patient:{name}", args=[progress.assessment.pk])


def question_url(progress: Progress, item: Item) -> str:
    return reverse("patient:question", args=[progress.assessment.pk, item.key])


def resume_url(progress: Progress) -> str:
    unanswered = progress.unanswered
    return question_url(progress, unanswered[0]) if unanswered else form_url(progress, "review")


def must_check(progress: Progress, now: datetime) -> bool:
    return bool(progress.response and needs_check(progress.response, now))


def row_url(progress: Progress, item: Item, now: datetime) -> str:
    """The item's row in the list that its Change link was on. htmx drops a fragment, so `at` repeats it."""
    name = "check" if progress.unanswered and must_check(progress, now) else "review"
    return f"{form_url(progress, name)}?at={item.key}#row-{item.key}"


def url_after_change(progress: Progress, item: Item, now: datetime) -> str:
    """A question that still has no answer comes first, such as a follow-up that the change has opened."""
    if progress.unanswered and not must_check(progress, now):
        return f"{resume_url(progress)}?from=review"
    return row_url(progress, item, now)


def item_after(progress: Progress, item: Item) -> Item | None:
    """The next question, unless an earlier one was passed over. None when only the review is left."""
    asked = progress.asked
    position = progress.position(item)
    if position == len(asked) - 1 or not all(map(progress.has_answer, asked[:position])):
        return next(iter(progress.unanswered), None)
    return asked[position + 1]


def url_after(progress: Progress, item: Item) -> str:
    following = item_after(progress, item)
    return question_url(progress, following) if following else form_url(progress, "review")


def url_before(progress: Progress, item: Item) -> str:
    position = progress.position(item)
    return question_url(progress, progress.asked[position - 1]) if position else form_url(progress, "start")
