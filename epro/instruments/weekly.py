"""A diary's weekly scores, each from the days on which that score exists."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from epro.errors import Refused
from epro.instruments.definition import Definition, Score
from epro.instruments.exact import as_fraction

DAYS_IN_WEEK = 7


@dataclass(frozen=True, slots=True)
class WeeklyResult:
    value: float | None
    days_used: int
    reason: str = ""


def weekly_scores(
    definition: Definition, days: Sequence[Mapping[str, float | None]]
) -> dict[str, WeeklyResult]:
    """The scores that have a weekly rule, given one mapping of daily scores for each day sent."""
    if not definition.diary:
        raise Refused(f"{definition.short_name} is not a diary, so it has no weekly scores.")
    if len(days) > DAYS_IN_WEEK:
        raise Refused(f"A week has at most {DAYS_IN_WEEK} diary days, not {len(days)}.")
    return {
        score.name: _weekly(score, [day.get(score.name) for day in days], definition.least_days)
        for score in definition.scores
        if score.weekly
    }


def _weekly(score: Score, days: Sequence[float | None], least_days: int) -> WeeklyResult:
    daily = [value for value in days if value is not None]
    used = len(daily)
    if score.weekly == "any" and any(daily):
        return WeeklyResult(1.0, used)
    if used < least_days:
        return WeeklyResult(None, used, f"{used} of {DAYS_IN_WEEK} days scored; needs {least_days}")
    return WeeklyResult(float(sum(map(as_fraction, daily), Fraction()) / used), used)
