"""One participant's derived scores, as pages and exports have them, and their PDF report."""

from datetime import date
from typing import Any, Literal

from django.http import FileResponse
from ninja import Router
from pydantic import BaseModel, Field

from epro.api.callers import Request, caller_in
from epro.api.participants import ONE
from epro.api.problems import PROBLEMS, Failure, Problem
from epro.audit.snapshot import snapshot
from epro.jobs.requests import start_job
from epro.jobs.results import StorageAway, open_result
from epro.jobs.waiting import wait_for
from epro.responses.blinding import results_for
from epro.responses.scores import results
from epro.studies.access import Right

_AS_COMPUTED = (
    *("label", "on", "value", "why_empty", "imputed", "is_baseline"),
    *("change", "overlaps", "days_used", "provisional"),
    *("late_baseline", "since_last", "previous_on"),
)
_PDF = {
    "description": "The PDF",
    "content": {"application/pdf": {"schema": {"type": "string", "format": "binary"}}},
}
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
    late_baseline: bool = Field(default=False, description="A baseline that was answered after Day 1.")
    since_last: float | None = Field(
        default=None, description="The change from the last point that has a value."
    )
    previous_on: date | None = Field(default=None, description="That point's date.")


class Series(BaseModel):
    instrument: str
    score: str
    higher_is: str | None
    meaningful_change: float | None
    baseline: float | None
    points: list[Point]
    compares_with: Literal["baseline", "last"] = Field(
        default="baseline", description="Which change the study's pages show."
    )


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
                "compares_with": series.compares_with,
            }
            for each in every
            for name, series in each.series.items()
        ],
    }


@router.get(ONE + "/report", response={503: Problem, **PROBLEMS}, openapi_extra={"responses": {200: _PDF}})
def fetch_report(
    request: Request, study: str, code: str, identity: bool = True, paper: Literal["", "a4", "letter"] = ""
) -> FileResponse:
    """The score report as a PDF. It has the name and typed text if the token may see them."""
    caller = caller_in(request, study, Right.VIEW_RECORDS)
    participant = caller.participant(code)
    named = identity and caller.reader.sees_identity(participant)
    order = {"participant": participant.code, "paper": paper, "identity": named}
    job = start_job(actor=caller.actor, now=caller.now, study=caller.study, kind="report", parameters=order)
    wait_for(job, caller.now)
    if job.unfinished:
        raise Failure(503, "unavailable", "The report is waiting behind other files. Ask again shortly.")
    try:
        stream = open_result(actor=caller.actor, now=caller.now, job=job)
    except StorageAway as error:
        raise Failure(503, "unavailable", str(error)) from None
    return FileResponse(stream, as_attachment=True, filename=job.file_name, content_type=job.content_type)


def _point(point: results.Point) -> dict[str, Any]:
    return {name: getattr(point, name) for name in _AS_COMPUTED} | {
        "week_starts_on": point.week.first if point.week else None,
        "response": point.response.pk if point.response else None,
    }
