"""A participant's scores: the panel and its trend charts."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse

from epro.display import answers, scores
from epro.display.drawing import Drawing
from epro.display.note_text import note_text
from epro.display.trends import SMALL, WIDE, dates_of, trend_key, trend_svg
from epro.display.week_marks import shown_results
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.reports import comparisons
from epro.reports.answers import forms_of
from epro.reports.diary_grid import GRID_KEY, diary_grids
from epro.reports.sections import assessments_of
from epro.responses.blinding import results_for
from epro.responses.scores.results import Point, Results, Series
from epro.studies.access import Right
from epro.studies.models import Participant
from epro.studies.questionnaires import is_blinded

_CHART_POLICY = "default-src 'none'; frame-ancestors 'none'"
# In letters, on a desktop screen.
_NOTE_WIDTH = 110
_COMPARISONS = {
    "reference": ("Against reference groups", comparisons.reference_chart),
    "profile": ("Profile", comparisons.profile_chart),
}


@dataclass(frozen=True)
class Figure:
    """One point of a series, in words."""

    series: Series
    point: Point

    @property
    def value(self) -> str:
        return scores.score_text(self.series, self.point.value)

    @property
    def change(self) -> str:
        change = scores.shown_change(self.series, self.point)
        if change is None or scores.is_yes_or_no(self.series.score):
            return ""
        return scores.change_text(self.series, change)

    @property
    def yardstick(self) -> "Figure | None":
        then = scores.yardstick(self.series, self.point)
        return Figure(self.series, then) if then else None

    @property
    def marks(self) -> list[str]:
        return scores.marks_of(self.point)

    @property
    def verdict(self) -> dict[str, str] | None:
        if (change := scores.shown_change(self.series, self.point)) is None:
            return None
        # Colour would make a change look important, which without a threshold nobody can say.
        matters = self.series.is_meaningful(change) or scores.is_yes_or_no(self.series.score)
        return {
            "state": self.series.direction(change) if matters else "same",
            "movement": scores.movement_text(self.series, change),
            "threshold": scores.threshold_text(self.series, change),
        }


def scores_panel(scope: ParticipantScope) -> list[dict[str, Any]]:
    return [_instrument(scope.participant, results) for results in _readable(scope)]


def _readable(scope: ParticipantScope) -> list[Results]:
    return results_for(scope.reader, shown_results(scope.participant, scope.now))


def _instrument(participant: Participant, results: Results) -> dict[str, Any]:
    every = sorted(results.series.values(), key=lambda series: series is not results.headline)
    note = note_text(participant, results)
    return {
        "definition": results.definition,
        "responses": [(each, answers.mode_text(each)) for each in results.responses if not every],
        "stand_in": any(response.pack.stand_in for response in results.responses),
        "scores": [
            {
                "score": series.score,
                "range": scores.scale_text(series),
                "baseline": series.baseline and Figure(series, series.baseline),
                "latest": series.latest and Figure(series, series.latest),
            }
            for series in every
        ],
        "note": note,
        "note_rows": sum(1 + len(line) // _NOTE_WIDTH for line in note.splitlines()),
        "trend_key": trend_key(every),
        "charts": _other_charts(results),
        "scored": any(series.latest for series in every),
        "occasions": list(
            zip(*([Figure(series, point) for point in series.points] for series in every), strict=True)
        ),
    }


def _other_charts(results: Results) -> list[dict[str, str]]:
    charts = [
        {"view": view, "title": title, "description": drawing.description, "key": drawing.key}
        for view, (title, draw) in _COMPARISONS.items()
        if (drawing := draw(results))
    ]
    if _has_days(results):
        description = "Diary answers by day and symptom, for the latest four weeks."
        charts.append({"view": "days", "title": "Day by day", "description": description, "key": GRID_KEY})
    return charts


def _has_days(results: Results) -> bool:
    return results.definition.diary and bool(results.responses) and not is_blinded(results.definition)


@participant_page(Right.VIEW_RECORDS)
def show_trend(scope: ParticipantScope, instrument: str, score: str) -> HttpResponse:
    """With `view`, one of the questionnaire's other charts."""
    every = _readable(scope)
    results = next((each for each in every if each.definition.id == instrument), None)
    if not results or not (series := results.series.get(score)):
        raise Http404
    if view := scope.request.GET.get("view"):
        chart = _other_chart(scope.participant, results, view).svg()
    else:
        title = f"{results.definition.short_name}: {series.score.label}"
        size = WIDE if series is results.headline else SMALL
        chart = trend_svg(series, title=title, dates=dates_of(every), size=size)
    return HttpResponse(
        chart, content_type="image/svg+xml", headers={"Content-Security-Policy": _CHART_POLICY}
    )


def _other_chart(participant: Participant, results: Results, view: str) -> Drawing:
    if view == "days" and _has_days(results):
        forms = forms_of(participant, with_text=False)[results.definition.id]
        assessments = assessments_of(participant, results.definition.id)
        return diary_grids(results, forms, assessments, latest_only=True)[0]
    if view in _COMPARISONS and (drawing := _COMPARISONS[view][1](results)):
        return drawing
    raise Http404
