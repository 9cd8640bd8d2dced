"""The page of one response, in the words that the patient saw, and marking it as reviewed."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.display.response import response_for
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.review.response_list import UNREVIEWED
from epro.responses.models import Response, Voiding
from epro.responses.review.correcting import right_to_correct
from epro.responses.review.redating import has_typed_date
from epro.responses.review.refiling import why_not_refilable
from epro.responses.review.reviewing import mark_reviewed
from epro.responses.review.voiding import right_to_void
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.models import Study


def find_response(scope: ParticipantScope, pk: int) -> Response:
    responses = scope.participant.responses.select_related("assessment", "pack__questionnaire", "entered_by")
    return get_object_or_404(responses, pk=pk)


def response_name(response: Response) -> str:
    return f"{response.definition.short_name}, {spell(response.answered_on)}"


def _review(scope: ParticipantScope, response: Response) -> dict[str, Any]:
    rights = set() if scope.study.status == Study.Status.LOCKED else scope.rights
    withheld = scope.reader.withholds(response.definition)
    unreadable = scope.reader.withheld_instruments(scope.study)
    finished = response.status in Response.FINISHED
    waiting = (
        scope.participant.responses.filter(UNREVIEWED)
        .exclude(pk=response.pk)
        .exclude(instrument__in=unreadable)
    )
    may_move = not withheld and right_to_void(response) in rights
    return {
        "finished": finished,
        "can_review": finished
        and not (withheld or response.reviewed_at)
        and Right.MANAGE_PARTICIPANTS in rights,
        "can_correct": finished and right_to_correct(response) in rights,
        "can_void": response.status != Response.Status.VOIDED and right_to_void(response) in rights,
        "can_refile": may_move and not why_not_refilable(response),
        "can_redate": may_move and has_typed_date(response),
        "can_query": not withheld and Right.RAISE_QUERIES in rights,
        "corrections_seen": response.corrections.count(),
        "voiding": Voiding.objects.filter(response=response).first(),
        "unblinding": response.unblindings.first(),
        "queries": response.queries.order_by("pk"),
        "next_to_review": waiting.order_by("pk").values_list("pk", flat=True).first(),
    }


@participant_page(Right.VIEW_RECORDS)
def show_response(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    # Read before the answers, so that a review never covers a correction that the page does not show.
    review = _review(scope, found)
    page = response_for(scope.reader, found)
    return scope.render("portal/response.html", page | review)


@participant_page(Right.MANAGE_PARTICIPANTS)
def review_response(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    if scope.posted:
        seen = scope.posted.get("corrections_seen", "")
        count = int(seen) if seen.isdecimal() and len(seen) < 10 else 0
        mark_reviewed(actor=scope.actor, now=scope.now, response=found, corrections_seen=count)
        messages.success(scope.request, "The response is marked as reviewed.")
    return redirect(scope.participant_url("response", found.pk))
