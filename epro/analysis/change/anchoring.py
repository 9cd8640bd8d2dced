"""Change in the score against the participant's own rating of change."""

from epro.analysis.anchors import PAIRING, PGIC, level_at, level_names
from epro.analysis.change import figures
from epro.analysis.change.courses import Focus, Group, plotted
from epro.analysis.change.figures import MEAN_CHANGE, VISIT, N, row, table
from epro.analysis.findings import Column, Plot, Remark, Row, Section
from epro.analysis.observations import Observed
from epro.statistics.change import USABLE_ANCHOR, anchor_correlation
from epro.statistics.statement import Statement

_TITLE = "Change against the PGIC"
# A change and its rating.
_Pairs = list[tuple[float, int]]


def by_rating(observed: Observed, focus: Focus, groups: list[Group]) -> Section:
    if PGIC.instrument not in observed.definitions:
        return Section(title=_TITLE, parts=[Remark(text="The study does not ask the PGIC.")])
    paired, main = [_pairs(focus, group) for group in groups], focus.main.label
    if not paired[0]:
        return Section(title=_TITLE, parts=[Remark(text=f"Nobody has both a change and a PGIC at {main}.")])
    levels = level_names(observed, PGIC)
    samples = [
        [(name, [change for change, rating in pairs if rating == level]) for level, name in levels.items()]
        for pairs in paired
    ]
    rows = [
        row(group, {"level": name, **(figures.mean_cells(changes) if changes else {"n": 0})})
        for at_level in zip(*samples, strict=True)
        for group, (name, changes) in zip(groups, at_level, strict=True)
    ]
    traces = [
        figures.mean_trace(group, theirs, len(pairs))
        for group, theirs, pairs in zip(groups, samples, paired, strict=True)
        if group.arm in (each.arm for each in plotted(groups))
    ]
    title = f"Mean change by PGIC level at {main}"
    plot = Plot(
        key="change_by_pgic",
        title=f"{title}, with 95% intervals",
        description="The mean change of those who gave each rating. The table below has the figures.",
        kind="points",
        x_label="PGIC",
        y_label=focus.change_axis,
        traces=traces,
        y_marks={"No change": 0},
    )
    columns = [Column(key="level", label="PGIC", kind="text"), N, *MEAN_CHANGE]
    correlations = table(
        focus,
        "anchor_correlation",
        "The anchor's correlation with change",
        [
            VISIT,
            N,
            Column(key="rho", label="Spearman's rho"),
            Column(key="p", label="p", kind="p"),
            Column(key="usable", label="Usable", kind="text"),
        ],
        [_correlation(focus, group, pairs) for group, pairs in zip(groups, paired, strict=True)],
        f"A higher PGIC is worse, so the anchor is usable if rho is "
        f"{'below -' if focus.better > 0 else 'above '}{USABLE_ANCHOR}.",
    )
    return Section(
        title=_TITLE,
        parts=[correlations, plot, table(focus, "change_by_pgic", title, columns, rows, PAIRING)],
    )


def _pairs(focus: Focus, group: Group) -> _Pairs:
    key, pairs = focus.main.key, []
    for course in group.courses:
        if key in course.changes and (observation := course.subject.at(focus.definition.id, key)):
            level = level_at(course.subject, observation, PGIC)
            if level is not None:
                pairs.append((course.changes[key], level))
    return pairs


def _correlation(focus: Focus, group: Group, pairs: _Pairs) -> Row:
    cells: figures.Cells = {"visit": focus.main.label, "n": len(pairs)}
    found = anchor_correlation([change for change, _ in pairs], [rating for _, rating in pairs])
    if isinstance(found, Statement):
        return row(group, cells | {"rho": found})
    # Rounded, so that exactly 0.3 is not above 0.3.
    agreement = round(-focus.better * found.rho, 12)
    flag = "" if agreement > USABLE_ANCHOR else "Wrong direction" if agreement < 0 else "Too weak"
    return row(group, cells | {"rho": found.rho, "p": found.p, "usable": "No" if flag else "Yes"}, flag)
