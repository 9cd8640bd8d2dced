"""Completion pages: totals, the diary day by day, and missing answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpResponse

from epro.instruments.definition import Definition
from epro.portal.base.fields import DateField
from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of
from epro.portal.base.scopes import StudyScope
from epro.portal.base.site_filter import SiteFilter
from epro.portal.care.calendar import state_of
from epro.portal.templatetags.portal import in_words, tone
from epro.responses.assessments.completion import completion_of, missing_answers, was_expected
from epro.responses.models import Assessment
from epro.schedule.days import dates_between, local_date
from epro.studies.access import Right
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of

GRID_SPAN = timedelta(days=21)
Status = Assessment.Status


class Filters(SiteFilter):
    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope, Right.VIEW_TOTALS)
        names = [(key, each.short_name) for key, each in definitions_of(scope.study).items()]
        self.fields["instrument"] = forms.ChoiceField(
            label="Questionnaire", required=False, choices=[("", "All questionnaires"), *names]
        )

    @property
    def instrument(self) -> str:
        return str(self.cleaned_data["instrument"]) if self.is_valid() else ""


class GridFilters(SiteFilter):
    until = DateField(
        label="Last day",
        required=False,
        validators=[MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 12, 31))],
    )

    def __init__(self, scope: StudyScope, diaries: Mapping[str, Definition]) -> None:
        super().__init__(scope, Right.VIEW_RECORDS)
        if len(diaries) > 1:
            names = [(key, each.short_name) for key, each in diaries.items()]
            self.fields["diary"] = forms.ChoiceField(required=False, choices=names)


@dataclass(frozen=True)
class Square:
    tone: str
    words: str


@dataclass(frozen=True)
class GridRow:
    participant: Participant
    squares: list[Square]
    completed: int
    expected: int


@study_page(Right.VIEW_TOTALS)
def totals(scope: StudyScope) -> HttpResponse:
    filters = Filters(scope)
    found = completion_of(scope.study, filters.sites, scope.now, filters.instrument)
    tables = [("Site", found.by_site), ("Visit", found.by_visit), ("Questionnaire", found.by_instrument)]
    context = {"title": "Completion", "filters": filters, "completion": found, "tables": tables}
    return scope.render("portal/completion/totals.html", context)


@study_page(Right.VIEW_TOTALS)
def by_item(scope: StudyScope) -> HttpResponse:
    filters = Filters(scope)
    found = missing_answers(scope.study, filters.sites, filters.instrument)
    # How often an item was asked tells the answers that it branches from.
    shown = [each for each in found if not scope.reader.withholds(each.definition)]
    withheld = sorted({each.definition.short_name for each in found if each not in shown})
    context = {"title": "Missing answers", "filters": filters, "questionnaires": shown, "withheld": withheld}
    return scope.render("portal/completion/items.html", context)


def _grid_row(scope: StudyScope, participant: Participant, days: list[Assessment | None]) -> GridRow:
    participant.study = scope.study
    squares, completed, expected = [], 0, 0
    for day in days:
        if day:
            day.participant = participant
        state = state_of(day, scope.now) if day else Status.CANCELLED
        counts = bool(day and was_expected(state, day.cause))
        if state == Status.CANCELLED or (state == Status.MISSED and not counts):
            state, words = Status.CANCELLED, "Not asked"
        else:
            words = in_words(state)
        cause = f": {day.get_cause_display().lower()}" if day and day.cause else ""
        squares.append(Square(tone(state), words + cause))
        completed += state == Status.COMPLETED
        expected += counts
    return GridRow(participant, squares, completed, expected)


@study_page(Right.VIEW_RECORDS)
def diary_grid(scope: StudyScope) -> HttpResponse:
    diaries = {key: each for key, each in definitions_of(scope.study).items() if each.diary}
    filters = GridFilters(scope, diaries)
    wanted = filters.cleaned_data if filters.is_valid() else {}
    instrument = wanted.get("diary") or next(iter(diaries), "")
    today = max((local_date(scope.now, site.time_zone) for site in filters.sites), default=scope.now.date())
    last = wanted.get("until") or today
    dates = dates_between(last - GRID_SPAN + timedelta(days=1), last)
    days = Assessment.objects.filter(
        kind=Assessment.Kind.DIARY, instrument=instrument, due_on__range=(dates[0], last)
    )
    asked = days.exclude(status=Status.CANCELLED).values("participant")
    people = Participant.objects.filter(site__in=filters.sites, pk__in=asked)
    page = page_of(scope.request, people.order_by("code"))
    found = {(each.participant_id, each.due_on): each for each in days.filter(participant__in=list(page))}
    context = {
        "title": "Diary days",
        "filters": filters,
        "definition": diaries.get(instrument),
        "dates": dates,
        "earlier": (last - GRID_SPAN).isoformat(),
        "later": min(last + GRID_SPAN, today).isoformat() if last < today else None,
        "page": page,
        "rows": [_grid_row(scope, each, [found.get((each.pk, on)) for on in dates]) for each in page],
    }
    return scope.render("portal/completion/diary.html", context)
