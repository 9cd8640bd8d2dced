"""Raising, answering, closing and listing queries."""

from typing import Any

from django import forms
from django.db.models import Case, OuterRef, QuerySet, Subquery, TextField, Value, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from epro.display.answers import answer_text
from epro.display.audit_entries import WITHHELD
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import participant_page, study_page
from epro.portal.base.pagination import page_of, sorted_by
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.portal.review.response_list import RecordFilters
from epro.portal.review.responses import find_response, response_name
from epro.responses.entry.progress import current_answers
from epro.responses.models import Query, QueryNote
from epro.responses.review.queries import (
    MOVES,
    check_may_query,
    identity_in,
    move_query,
    notes_for,
    raise_query,
)
from epro.studies.access import Right
from epro.studies.models import Study

NO_NAMES = "Monitors read this. Do not type names, contact details or the participant's own words."
_BUTTONS: dict[str, str] = {
    QueryNote.Step.ANSWERED: "Send the answer",
    QueryNote.Step.CLOSED: "Close the query",
    QueryNote.Step.SENT_BACK: "Send back to the site",
}
_COLUMNS = {"raised": "raised_at", "participant": "participant__code", "status": "status"}
_STATUSES = [
    ("", "Not closed"),
    ("open", "Open: with the site"),
    ("answered", "Answered: with the monitor"),
    ("closed", "Closed"),
    ("all", "All"),
]


def _with_question(scope: StudyScope) -> QuerySet[Query]:
    first = QueryNote.objects.filter(query=OuterRef("pk")).order_by("pk").values("text__text")[:1]
    withheld = When(
        response__instrument__in=scope.reader.withheld_instruments(scope.study), then=Value(WITHHELD)
    )
    queries = Query.objects.annotate(
        question=Case(withheld, default=Subquery(first), output_field=TextField())
    )
    return queries.select_related("participant", "raised_by").prefetch_related(
        "response__pack__questionnaire"
    )


def queries_panel(scope: ParticipantScope) -> list[Query]:
    return list(_with_question(scope).filter(participant=scope.participant).order_by("-pk"))


@study_page(Right.VIEW_RECORDS)
def list_queries(scope: StudyScope) -> HttpResponse:
    filters = RecordFilters(scope)
    filters.fields["status"] = forms.ChoiceField(required=False, choices=_STATUSES)
    rows = _with_question(scope).filter(filters.whose())
    if not (status := filters.cleaned_data.get("status")):
        rows = rows.exclude(status=Query.Status.CLOSED)
    elif status != "all":
        rows = rows.filter(status=status)
    rows, sort = sorted_by(scope.request, rows, _COLUMNS)
    context = {"filters": filters, "page": page_of(scope.request, rows), "sort": sort}
    return scope.render("portal/review/queries.html", context)


def _identity_warnings(scope: ParticipantScope, cleaned: Cleaned) -> list[str]:
    """Never for a monitor, who could use them to guess a name."""
    found = identity_in(scope.participant, cleaned["text"]) if scope.sees_identity() else []
    return [
        f"The note seems to hold the participant's {each}, which monitors must not see." for each in found
    ]


@participant_page(Right.RAISE_QUERIES)
def new_query(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    check_may_query(scope.actor, found)
    form = forms.Form(scope.posted, initial={"item": scope.request.GET.get("item", "")})
    items = [(item.key, f"{item.key}: {item.topic}") for item in found.definition.items]
    form.fields["item"] = forms.ChoiceField(
        label="About", required=False, choices=[("", "The whole response"), *items]
    )
    form.fields["text"] = ReasonField(label="Question for the site", help_text=NO_NAMES)

    def save(cleaned: Cleaned) -> str:
        query = raise_query(actor=scope.actor, now=scope.now, response=found, **cleaned)
        return scope.participant_url("query", query.pk)

    return action_page(
        scope,
        form,
        save,
        title=f"Query {response_name(found)}",
        button="Raise the query",
        done="The query is with the site.",
        warn=lambda cleaned: _identity_warnings(scope, cleaned),
        context={"back": scope.participant_url("response", found.pk)},
    )


class NoteForm(forms.Form):
    step = forms.CharField(max_length=10, widget=forms.HiddenInput)
    text = ReasonField(label="Note", required=False, help_text=NO_NAMES)


@participant_page(Right.VIEW_RECORDS)
def show_query(scope: ParticipantScope, query: int) -> HttpResponse:
    found = get_object_or_404(scope.participant.queries.all(), pk=query)
    response = find_response(scope, found.response_id)
    withheld = scope.reader.withholds(response.definition)
    if scope.posted is not None:
        # Before the action, because a form that is out of date is answered with the latest note.
        check_may_query(scope.actor, response)
    steps = [
        (step, _BUTTONS[step])
        for step, move in MOVES.items()
        if move.right in scope.rights and found.status in move.starts_from
    ]
    page: dict[str, Any] = {
        "query": found,
        "response": response,
        "about": response_name(response),
        "notes": lambda: notes_for(scope.reader, found),
        "steps": steps if scope.study.status != Study.Status.LOCKED and not withheld else [],
        "withheld": withheld,
    }
    if found.item:
        item, wording = response.definition.item(found.item), response.pack.wording
        answer = current_answers(response).get(item.key)
        words = answer_text(wording, item, answer, with_text=scope.sees_identity())
        page |= {"item": item, "answer": answer, "words": WITHHELD if withheld else words}

    def latest() -> dict[str, str]:
        note, text = notes_for(scope.reader, found)[-1]
        return {f"{note.get_step_display()} by {note.written_by.name}": text}

    def save(cleaned: Cleaned) -> str:
        move_query(actor=scope.actor, now=scope.now, query=found, **cleaned)
        return scope.request.path

    return action_page(
        scope,
        NoteForm(scope.posted),
        save,
        title=f"Query {found.pk}",
        button="",
        done="The query is updated.",
        warn=lambda cleaned: _identity_warnings(scope, cleaned),
        editing=latest,
        template="portal/review/query.html",
        context=page,
    )
