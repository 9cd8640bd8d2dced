"""One participant's derived scores: diary weeks, baseline and change, as pages and exports have them."""

from datetime import date
from typing import Any

from ninja import Router
from pydantic import BaseModel, Field

from epro.api.callers import Request, caller_in
from epro.api.participants import ONE
from epro.api.problems import PROBLEMS
from epro.audit.snapshot import snapshot
from epro.responses.blinding import results_for
from epro.responses.scores import results

_AS_COMPUTED = (
    *("label", "on", "value", "why_empty", "imputed", "is_baseline"),
    *("change", "overlaps", "days_used", "provisional"),
)
router = Router(tags=["Responses and scores"])


class Point(BaseModel):
    label: str
    on: date = Field(description="For a diary week, its last day.")
    week_starts_on: date | None
    response: int | None = Field(description="The response's id. Null for a diary week or a missed form.")
    value: float | None
    why_empty: str
    imputed: bool
    is_baseline: bool
    change: float | None = Field(description="From baseline.")
    overlaps: bool = Field(description="Given sooner after the one before than the manual allows.")
    days_used: int | None
    provisional: bool = Field(description="A diary week that is still running.")


class Series(BaseModel):
    instrument: str
    score: str
    higher_is: str | None
    meaningful_change: float | None
    baseline: float | None
    points: list[Point]


class Results(BaseModel):
    participant: str
    day_one: date | None
    series: list[Series]


@router.get(ONE + "/results", response={200: Results, **PROBLEMS})
def read_results(request: Request, study: str, code: str) -> dict[str, Any]:
    """Weekly diary scores, baseline and change. They follow Day 1 and the visits, so are not in the feed."""
    caller = caller_in(request, study)
    with snapshot():
        participant = caller.participant(code)
        every = results_for(caller.reader, results.results_of(participant, caller.now))
    return {
        "participant": participant.code,
        "day_one": participant.day_one,
        "series": [
            {
                "instrument": each.definition.id,
                "score": name,
                "higher_is": series.score.higher_is,
                "meaningful_change": series.threshold,
                "baseline": series.baseline.value if series.baseline else None,
                "points": [_point(point) for point in series.points],
            }
            for each in every
            for name, series in each.series.items()
        ],
    }


def _point(point: results.Point) -> dict[str, Any]:
    return {name: getattr(point, name) for name in _AS_COMPUTED} | {
        "week_starts_on": point.week.first if point.week else None,
        "response": point.response.pk if point.response else None,
    }
