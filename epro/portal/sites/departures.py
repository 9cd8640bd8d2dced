"""What a site keeps of those who were transferred away: each record as it stood then, to read only."""

from collections import defaultdict
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404

from epro.conduct.transfers import why_it_stands
from epro.display.answers import answer_text, entered_by, mode_text
from epro.display.response import score_tile
from epro.portal.base.guards import study_page
from epro.portal.base.pagination import PAGE_SIZE, page_of
from epro.portal.base.scopes import StudyScope
from epro.portal.downloads.jobs import deliver
from epro.portal.downloads.reports import PrintingForm
from epro.reports.archive_extent import Extent
from epro.reports.paper_sizes import paper_for
from epro.reports.printing import pdf_problem
from epro.responses.entry.quoting import question_as_asked
from epro.responses.models import Answer, Response, Score
from epro.studies.access import Right, rights_of
from epro.studies.languages import is_right_to_left
from epro.studies.models import Identity, Participant, Study, Transfer
from epro.studies.site_history import code_when_leaving, departures

reader_page = study_page(Right.VIEW_RECORDS)


def _find(scope: StudyScope, transfer: int) -> Transfer:
    return get_object_or_404(departures(scope.actor, scope.study), pk=transfer)


def _as_it_stood(move: Transfer, extent: Extent) -> Participant:
    [then] = extent.rows(Participant.objects.filter(pk=move.participant_id))
    [then.identity] = extent.rows(Identity.objects.filter(participant=then))
    return then


def _responses(move: Transfer, extent: Extent, **only: int) -> list[Response]:
    """Newest first."""
    theirs = Response.objects.filter(participant=move.participant_id, **only).select_related("entered_by")
    held = extent.rows(theirs.prefetch_related("pack__questionnaire"))
    return sorted(held, key=lambda each: (each.answered_on, each.pk), reverse=True)


def _scores(scope: StudyScope, extent: Extent, responses: list[Response]) -> dict[int, list[dict[str, str]]]:
    shown = {
        each.pk: each
        for each in responses
        if each.status != Response.Status.VOIDED and not scope.reader.withholds(each.definition)
    }
    tiles: dict[int, list[dict[str, str]]] = defaultdict(list)
    for row in extent.rows(Score.objects.filter(response__in=list(shown)).order_by("pk")):
        if not row.replaced_at:
            response = shown[row.response_id]
            rule = next(each for each in response.definition.scores if each.name == row.name)
            tiles[response.pk].append(score_tile(response.pack.wording, rule, row))
    return tiles


@reader_page
def list_departures(scope: StudyScope) -> HttpResponse:
    moves = departures(scope.actor, scope.study).prefetch_related("participant__former_codes")
    page = page_of(scope.request, moves.order_by("-on", "-pk"))
    rows = [(each, code_when_leaving(each)) for each in page]
    return scope.render(
        "portal/sites/departures.html", {"title": "Transferred out", "page": page, "rows": rows}
    )


@reader_page
def show_departure(scope: StudyScope, transfer: int) -> HttpResponse:
    move = _find(scope, transfer)
    extent = Extent(move.participant_id, move)
    then = _as_it_stood(move, extent)
    page = Paginator(_responses(move, extent), PAGE_SIZE).get_page(scope.request.GET.get("page"))
    scores = _scores(scope, extent, list(page))
    manages = Right.MANAGE_PARTICIPANTS in rights_of(scope.actor, scope.study, move.from_site)
    unlocked = scope.study.status != Study.Status.LOCKED
    context = {
        "title": then.code,
        "move": move,
        "then": then,
        "contact": scope.reader.contact(then),
        "page": page,
        "rows": [(each, scores[each.pk]) for each in page],
        "can_undo": manages and unlocked and not why_it_stands(scope.actor, move),
    }
    return scope.render("portal/sites/departure.html", context)


@reader_page
def show_kept_response(scope: StudyScope, transfer: int, kept: int) -> HttpResponse:
    move = _find(scope, transfer)
    extent = Extent(move.participant_id, move)
    if not (held := _responses(move, extent, pk=kept)):
        raise Http404
    found, then = held[0], _as_it_stood(move, extent)
    wording, with_text = found.pack.wording, scope.reader.sees_identity(then)
    answers = extent.rows(Answer.objects.filter(response=found))
    given = {each.item: each for each in answers if not each.replaced_at}
    rows = [
        {
            "item": item,
            "stem": wording.stem(item),
            "question": question_as_asked(wording, item, given if with_text else {}, {}),
            "answer": given.get(item.key),
            "words": answer_text(wording, item, given.get(item.key), with_text=with_text),
        }
        for item in found.definition.items
    ]
    context = {
        "title": f"Answers of {then.code}",
        "move": move,
        "then": then,
        "response": found,
        "mode": mode_text(found),
        "entered_by": entered_by(found),
        "scores": _scores(scope, extent, held)[found.pk],
        "rows": [] if scope.reader.withholds(found.definition) else rows,
        "direction": "rtl" if is_right_to_left(found.pack.language) else "ltr",
    }
    return scope.render("portal/sites/kept_response.html", context)


@reader_page
def kept_archive(scope: StudyScope, transfer: int) -> HttpResponseBase:
    move = _find(scope, transfer)
    form = PrintingForm(scope.posted, initial={"paper": paper_for(move.from_site)})
    form.offer(rights := rights_of(scope.actor, scope.study, move.from_site))
    if Right.SEE_ARM in rights:
        form.fields["arm"] = forms.BooleanField(
            label="Show the treatment arm", required=False, help_text="Such a copy unblinds whoever reads it."
        )
    if form.is_valid():
        asked = {"transfer": move.pk, "arm": form.cleaned_data.get("arm", False)}
        return deliver(scope, "former_archive", asked | form.parameters())
    page: dict[str, Any] = {
        "title": f"Archive copy of {code_when_leaving(move)}",
        "intro": "The record and its audit trail up to the transfer, as a zip.",
        "form": form,
        "button": "Make the archive copy",
        "back": scope.study_url("departure", move.pk),
    }
    return scope.render("portal/documents.html", page | {"pdf_problem": pdf_problem()})
