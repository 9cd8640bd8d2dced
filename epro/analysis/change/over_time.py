"""Mean change at each visit, and of each score at the visit of main interest."""

from collections import Counter

from epro.analysis.change import figures
from epro.analysis.change.choices import scores_followed
from epro.analysis.change.courses import Focus, Group, after_day_one, as_stored, plotted
from epro.analysis.change.figures import BASELINE_MEAN, MEAN_CHANGE, SIZES, VISIT, N, row, table
from epro.analysis.findings import Column, Plot, Section, Table

_ATTENDANCE = [
    VISIT,
    Column(key="expected", label="Expected", kind="count"),
    Column(key="observed", label="Observed", kind="count"),
]
_ATTENDANCE_NOTE = (
    "Expected: asked after Day 1, and the form is sent or its window has closed. Observed: has a score."
)


def _expected(focus: Focus, group: Group) -> Counter[str]:
    asked = (after_day_one(each.subject, focus.definition.id) for each in group.courses)
    return Counter(observation.key for theirs in asked for observation in theirs)


def by_visit(focus: Focus, groups: list[Group]) -> Section:
    expected = [_expected(focus, group) for group in groups]
    rows = [
        row(
            group,
            {
                "visit": visit.label,
                "expected": asked[visit.key],
                "observed": sum(visit.key in each.values for each in group.courses),
                **figures.change_cells(group, visit),
            },
        )
        for visit in focus.visits
        for group, asked in zip(groups, expected, strict=True)
    ]
    note = (
        f"{_ATTENDANCE_NOTE} n: has a baseline too. The effect size is the mean change over the SD of their "
        "baselines, and the standardised response mean (SRM) is the mean change over its own SD."
    )
    columns = [*_ATTENDANCE, N, BASELINE_MEAN, *MEAN_CHANGE, *SIZES]
    parts: list[Table | Plot] = [
        table(focus, "change_by_visit", f"Change in {focus.score.label} by visit", columns, rows, note)
    ]
    if any(each.changes for each in groups[0].courses):
        parts.insert(0, _plot(focus, groups))
    if len(scores_followed(focus.definition)) > 1:
        parts.append(_every_score(focus, groups[0]))
    return Section(title="Change from baseline", parts=[*parts])


def _plot(focus: Focus, groups: list[Group]) -> Plot:
    keys = {visit.key for visit in focus.visits}
    return Plot(
        key="mean_change",
        title="Mean change from baseline, with 95% intervals",
        description=f"The mean change in {focus.score.label} at each visit. An interval that runs off the "
        "plot ends in an arrow. The table below has the figures, and each visit’s n.",
        kind="lines",
        x_label="Visit",
        y_label=focus.change_axis,
        traces=[
            figures.mean_trace(
                group,
                [(visit.label, group.changes(visit)) for visit in focus.visits],
                sum(not keys.isdisjoint(each.changes) for each in group.courses),
            )
            for group in plotted(groups)
        ],
        y_marks={"No change": 0},
    )


def _every_score(focus: Focus, everyone: Group) -> Table:
    rows = []
    for score in scores_followed(focus.definition).values():
        courses = [as_stored(each.subject, focus.definition.id, score.name) for each in everyone.courses]
        best, worst = sorted([score.minimum, score.maximum], reverse=score.higher_is == "better")
        name = f"{score.label}, {best:g} (best) to {worst:g}"
        rows += [
            row(group, {"score": name, **figures.change_cells(group, focus.main)})
            for group in focus.groups(courses)
        ]
    columns = [Column(key="score", label="Score", kind="text"), N, BASELINE_MEAN, *MEAN_CHANGE, *SIZES]
    return table(focus, "change_by_score", f"Every score at {focus.main.label}", columns, rows)


def without_baseline(focus: Focus, groups: list[Group]) -> Section:
    """For a form that is never given at baseline: the score itself."""
    expected, rows = [_expected(focus, group) for group in groups], []
    for visit in focus.visits:
        for group, asked in zip(groups, expected, strict=True):
            values = [each.values[visit.key] for each in group.courses if visit.key in each.values]
            cells = figures.mean_cells(values, "mean") if values else {}
            counts = {"expected": asked[visit.key], "observed": len(values)}
            rows.append(row(group, {"visit": visit.label, **counts, **cells}))
    columns = [*_ATTENDANCE, Column(key="mean", label="Mean"), *MEAN_CHANGE[1:]]
    title = f"{focus.score.label} by visit"
    return Section(
        title="Scores by visit",
        parts=[table(focus, "score_by_visit", title, columns, rows, _ATTENDANCE_NOTE)],
    )
