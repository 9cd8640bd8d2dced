"""The change report's responder counts, change groups and cumulative curves."""

from epro.analysis.change import figures
from epro.analysis.change.courses import Focus, Group, plotted
from epro.analysis.change.figures import HIGH, LOW, RESPONDERS, VISIT, N, row, table
from epro.analysis.findings import Column, Plot, Remark, Section, Trace
from epro.statistics import change
from epro.statistics.change_groups import change_groups

MOST_CURVES = 4


def responders(focus: Focus, groups: list[Group]) -> Section:
    if not focus.threshold:
        why = f"{focus.score.label} has no threshold for a meaningful change. The protocol can set one."
        return Section(title="Responders", parts=[Remark(text=why)])
    rows = []
    for visit in focus.visits:
        for group in groups:
            gains, count = focus.gains(group, visit), figures.responders(focus, group, visit)
            worse = sum(-gain >= focus.threshold for gain in gains)
            cells: figures.Cells = {
                "visit": visit.label,
                "n": len(gains),
                "responders": count,
                "worse": worse,
            }
            cells |= figures.with_interval("responder_share", change.share(count, len(gains)))
            rows.append(row(group, cells | {"worse_share": worse / len(gains) if gains else None}))
    columns = [
        VISIT,
        N,
        *RESPONDERS,
        *(each.model_copy(update={"kind": "share", "decimals": 1}) for each in (LOW, HIGH)),
        Column(key="worse", label="Worse by as much", kind="count"),
        Column(key="worse_share", label="Share worse", kind="share", decimals=1),
    ]
    title = f"{focus.score.label} better by {focus.threshold:g} or more"
    note = "Shares are of those with a baseline and a score. The interval is Wilson's."
    return Section(title="Responders", parts=[table(focus, "responders", title, columns, rows, note)])


def distribution(focus: Focus, groups: list[Group]) -> Section:
    title, score, main = "Distribution of change", focus.score, focus.main
    if not groups[0].changes(main):
        return Section(title=title, parts=[Remark(text=f"{main.label}: {change.NOBODY}")])
    counted = [
        change_groups(focus.gains(group, main), score.change_bands, top_is_over=score.top_band_is_over)
        for group in groups
    ]
    rows = []
    for label in counted[0]:
        for group, counts in zip(groups, counted, strict=True):
            n = sum(counts.values())
            share = figures.with_interval("share", change.share(counts[label], n))["share"]
            rows.append(row(group, {"change": label, "count": counts[label], "n": n, "share": share}))
    columns = [
        Column(key="change", label="Change", kind="text"),
        Column(key="count", label="Participants", kind="count"),
        N.model_copy(update={"label": "Of n"}),
        Column(key="share", label="Share", kind="share", decimals=1),
    ]
    grouped = table(focus, "change_groups", f"Change groups at {main.label}", columns, rows)
    return Section(title=title, parts=[grouped, *_curves(focus, groups)])


def _curves(focus: Focus, groups: list[Group]) -> list[Plot]:
    main, everyone = focus.main, groups[0]
    others = [visit for visit in focus.visits if visit != main and everyone.changes(visit)]
    # Evenly spaced, because more curves than this cannot be told apart.
    shown = [main, *others[:: -(-len(others) // (MOST_CURVES - 1)) or 1]]
    by_visit = [(visit.label, everyone.changes(visit)) for visit in focus.visits if visit in shown]
    plots = [_curve(focus, "cumulative", "by visit", by_visit)]
    by_arm = [(group.label, group.changes(main)) for group in plotted(groups)]
    if focus.arms and any(changes for _, changes in by_arm):
        plots.append(_curve(focus, "cumulative_by_arm", f"at {main.label}, by arm", by_arm))
    return plots


def _curve(focus: Focus, key: str, which: str, samples: list[tuple[str, list[float]]]) -> Plot:
    traces = []
    for label, changes in samples:
        if changes:
            values, shares = change.cumulative(changes)
            # The first point is the foot of the first step.
            rising: list[float | None] = [0, *(100 * each for each in shares)]
            traces.append(Trace(label=label, n=len(changes), x=[values[0], *values], y=rising))
    threshold = {"Responder": focus.better * focus.threshold} if focus.threshold else {}
    return Plot(
        key=key,
        title=f"Cumulative distribution of change {which}",
        description="For each change, the share of participants whose change was that number or a lower one. "
        f"A curve further to the {'right' if focus.better > 0 else 'left'} is better.",
        kind="steps",
        x_label=focus.change_axis,
        y_label="At or below (%)",
        traces=traces,
        x_marks=threshold or {"No change": 0},
        y_range=(0, 100),
    )
