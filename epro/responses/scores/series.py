"""The data classes for a participant's scores over time: `Point`, `Series` and `Results`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from epro.instruments import definition as rules
from epro.responses.models import Response
from epro.schedule.weeks import Week


@dataclass(frozen=True)
class Point:
    """One score at one form or diary week. A gap has no value, and says why."""

    label: str
    on: date
    value: float | None
    why_empty: str = ""
    imputed: bool = False
    is_baseline: bool = False
    # From baseline; only for points after it.
    change: float | None = None
    response: Response | None = None
    overlaps: bool = False
    week: Week | None = None
    days_used: int | None = None
    # A diary week that is still running.
    provisional: bool = False
    # How many of the forms behind it were filled in at a time that nobody recorded.
    unstamped: int = 0
    # How many of them were closed without Send.
    closed_without_send: int = field(default=0, kw_only=True)
    # A baseline that was answered after Day 1, and stands in because there is no other.
    late_baseline: bool = field(default=False, kw_only=True)
    # The change from the last point that has a value, and that point's date.
    since_last: float | None = field(default=None, kw_only=True)
    previous_on: date | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Series:
    score: rules.Score
    threshold: float | None
    points: list[Point]
    # The name of each value, for a score that is a level.
    levels: Mapping[float, str] = field(default_factory=dict)
    # False for a form that is never given at baseline, such as a rating of change.
    has_baseline: bool = True
    # Where `points` are only some of the participant's, the baseline among all of them.
    whole_baseline: Point | None = None
    # A study with no Day 1 has no baseline either.
    compares_with: Literal["baseline", "last"] = "baseline"

    @property
    def baseline(self) -> Point | None:
        found = (point for point in self.points if point.is_baseline and point.value is not None)
        return next(found, self.whole_baseline)

    @property
    def latest(self) -> Point | None:
        return next((point for point in reversed(self.points) if point.value is not None), None)

    def direction(self, change: float) -> Literal["better", "worse", "same"]:
        if change == 0:
            return "same"
        return "better" if (change > 0) == (self.score.higher_is == "better") else "worse"

    def is_meaningful(self, change: float) -> bool | None:
        return None if self.threshold is None else abs(change) >= self.threshold


@dataclass(frozen=True)
class Results:
    """Every series of an instrument has the same occasions in the same order."""

    definition: rules.Definition
    series: dict[str, Series]
    # Completed responses by date, each with `current_scores`.
    responses: list[Response]
    weeks: list[Week] = field(default_factory=list)

    @property
    def headline(self) -> Series | None:
        return self.series.get(self.definition.headline or next(iter(self.series), ""))
