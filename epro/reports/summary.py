"""Where each score stands now: the table on page one."""

from dataclasses import dataclass

from epro.display import scores
from epro.responses.scores.results import Point, Series
from epro.schedule.days import spell


@dataclass(frozen=True)
class Change:
    """With no `since`, `words` say why there is nothing to compare with."""

    words: str
    since: Point | None = None
    since_value: str = ""
    against_threshold: str = ""
    direction: str = ""
    meaningful: bool = False


@dataclass(frozen=True)
class Standing:
    label: str
    range: str
    latest: Point | None
    value: str
    marks: list[str]
    from_baseline: Change
    from_last: Change
    # Occasions after the latest score, so that an old score is not taken for today's.
    gaps_since: list[Point]
    is_level: bool
    has_baseline: bool
    # "baseline" or "last time".
    yardstick: str = "baseline"

    @property
    def main_change(self) -> Change:
        return self.from_baseline if self.yardstick == "baseline" else self.from_last

    @property
    def when(self) -> list[str]:
        """The occasion of the latest score, and how it was given."""
        if not (latest := self.latest):
            return []
        if week := latest.week:
            return [f"{latest.label}, to {spell(latest.on)}", f"{latest.days_used} of {len(week.dates)} days"]
        how = (
            [latest.response.get_mode_display()] if latest.response and latest.response.mode != "home" else []
        )
        return [f"{latest.label}, {spell(latest.on)}", *how]


def standing_of(series: Series) -> Standing:
    latest, last = series.latest, scores.change_since_last(series)
    after = series.points[series.points.index(latest) + 1 :] if latest else series.points
    return Standing(
        label=series.score.label,
        range=scores.scale_text(series),
        latest=latest,
        value=scores.score_text(series, latest.value if latest else None),
        marks=scores.marks_of(latest) if latest else [],
        from_baseline=_from_baseline(series),
        from_last=_change(series, *last) if last else Change("No earlier score"),
        gaps_since=after,
        is_level=bool(series.levels),
        has_baseline=series.has_baseline,
        yardstick=scores.yardstick_name(series),
    )


def _from_baseline(series: Series) -> Change:
    baseline, latest = series.baseline, series.latest
    if not baseline or not latest:
        return Change("No baseline score")
    if latest.change is None:
        return Change("This is the baseline")
    return _change(series, baseline, latest.change)


def _change(series: Series, since: Point, change: float) -> Change:
    marks = ", ".join(scores.marks_of(since))
    return Change(
        words=scores.movement_text(series, change),
        since=since,
        since_value=scores.score_text(series, since.value) + (f" ({marks})" if marks else ""),
        against_threshold=scores.threshold_text(series, change),
        direction=series.direction(change),
        meaningful=bool(series.is_meaningful(change)),
    )
