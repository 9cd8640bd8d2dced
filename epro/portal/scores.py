"""A participant's scores: the panel and its trend charts."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpResponse
from django.urls import path

from epro.portal.guards import PARTICIPANT, participant_page
from epro.portal.scopes import ParticipantScope
from epro.reports import presenting, provenance
from epro.reports.charts import SMALL, WIDE, trend_svg
from epro.responses.results import Point, Results, Series, in_reading_order, results_of
from epro.studies.access import Right

# A chart is styled inline, and needs nothing else.
_CHART_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"


@dataclass(frozen=True)
class Figure:
    """One point of a series, in words."""

    series: Series
    point: Point

    @property
    def value(self) -> str:
        return presenting.score_text(self.series, self.point.value)

    @property
    def change(self) -> str:
        if self.point.change is None or presenting.is_yes_or_no(self.series.score):
            return ""
        return presenting.change_text(self.series, self.point.change)

    @property
    def marks(self) -> list[str]:
        return presenting.marks_of(self.point)

    @property
    def verdict(self) -> dict[str, str] | None:
        if (change := self.point.change) is None:
            return None
        # Colour would make a change look important, which without a threshold nobody can say.
        matters = self.series.is_meaningful(change) or presenting.is_yes_or_no(self.series.score)
        return {
            "state": self.series.direction(change) if matters else "same",
            "movement": presenting.movement_text(self.series, change),
            "threshold": presenting.threshold_text(self.series, change),
        }


def scores_panel(scope: ParticipantScope) -> list[dict[str, Any]]:
    return [_instrument(results) for results in in_reading_order(results_of(scope.participant, scope.now))]


def _instrument(results: Results) -> dict[str, Any]:
    every = sorted(results.series.values(), key=lambda series: series is not results.headline)
    return {
        "definition": results.definition,
        "responses": [(each, provenance.mode_text(each)) for each in results.responses if not every],
        "stand_in": any(response.pack.stand_in for response in results.responses),
        "scores": [
            {
                "score": series.score,
                "range": presenting.scale_text(series),
                "baseline": series.baseline and Figure(series, series.baseline),
                "latest": series.latest and Figure(series, series.latest),
            }
            for series in every
        ],
        "scored": any(series.latest for series in every),
        "occasions": list(
            zip(*([Figure(series, point) for point in series.points] for series in every), strict=True)
        ),
    }


@participant_page(Right.VIEW_RECORDS)
def show_trend(scope: ParticipantScope, instrument: str, score: str) -> HttpResponse:
    for results in results_of(scope.participant, scope.now):
        if results.definition.id == instrument and (series := results.series.get(score)):
            title = f"{results.definition.short_name}: {series.score.label}"
            chart = trend_svg(series, title=title, size=WIDE if series is results.headline else SMALL)
            headers = {"Content-Security-Policy": _CHART_POLICY}
            return HttpResponse(chart, content_type="image/svg+xml", headers=headers)
    raise Http404


urlpatterns = [
    path(f"{PARTICIPANT}trends/<slug:instrument>/<slug:score>.svg", show_trend, name="trend"),
]
