"""The main result beside the same result under other rules for gaps, for one item and for deaths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from epro.analysis.change import figures
from epro.analysis.change.comparing import COMPARISON, comparisons
from epro.analysis.change.courses import Course, Focus, Group
from epro.analysis.change.deaths import Deaths, carried_forward, filled
from epro.analysis.change.figures import MEAN_CHANGE, RESPONDERS, SIZES, VISIT, N, row, table
from epro.analysis.change.leaving_out import scores_behind
from epro.analysis.change.rescoring import Rescoring
from epro.analysis.findings import Column, Remark, Row, Section, Table
from epro.instruments.scoring import MissingRule

_VIEW = Column(key="view", label="View", kind="text")
_RULES: dict[MissingRule, str] = {"strict": "Strict", "prorate": "Prorated"}


@dataclass(frozen=True)
class View:
    key: str
    label: str
    groups: list[Group]


def sensitivity(
    focus: Focus, courses: Sequence[Course], deaths: Deaths, missing: MissingRule, leave_out: str
) -> Section:
    views = [
        View(key, label, focus.groups(theirs))
        for key, label, theirs in _views(focus, courses, deaths, missing, leave_out)
    ]
    tables = [_at_main_visit(focus, views)]
    if focus.control and len(focus.arms) > 1:
        rows = [each for v in views for each in comparisons(focus, v.groups, focus.main, {"view": v.label})]
        title = f"The c-statistic against {focus.control} at {focus.main.label}, in each view"
        tables.append(table(focus, "sensitivity_c_statistic", title, [_VIEW, *COMPARISON], rows))
    if len(focus.visits) > 1 and len(views) > 1:
        tables.append(_by_visit(focus, views))
    remarks = [Remark(text=text) for text in _explanations(focus, deaths, leave_out)]
    return Section(title="Sensitivity views", parts=[*tables, *remarks])


def _prorates(focus: Focus) -> bool:
    return any(each.rule.prorate for each in scores_behind(focus.definition, focus.score.name))


def _views(
    focus: Focus, courses: Sequence[Course], deaths: Deaths, missing: MissingRule, leave_out: str
) -> Iterator[tuple[str, str, Sequence[Course]]]:
    def rescored(rule: MissingRule, without: str = "") -> list[Course]:
        rescoring = Rescoring(focus.definition, focus.score.name, rule, without)
        return [rescoring.course(each.subject) for each in courses]

    yield "main", "Main result", courses
    for rule, label in _RULES.items() if _prorates(focus) else ():
        yield rule, label, rescored(rule)
    if leave_out:
        yield "left_out", f"Without {leave_out}", rescored(missing, leave_out)
    if deaths:
        worst = focus.score.minimum if focus.better > 0 else focus.score.maximum
        carried, given_worst = list(courses), list(courses)
        for place, lost in deaths.items():
            carried[place] = carried_forward(courses[place], lost)
            given_worst[place] = filled(courses[place], lost, worst)
        yield "carried", "Deaths carried forward", carried
        yield "worst", "Deaths as worst score", given_worst


def _at_main_visit(focus: Focus, views: list[View]) -> Table:
    rows, main = [], focus.main
    for view in views:
        for group, usual in zip(view.groups, views[0].groups, strict=True):
            pairs = zip(group.courses, usual.courses, strict=True)
            differing = sum(one.changes.get(main.key) != other.changes.get(main.key) for one, other in pairs)
            n, count = len(group.changes(main)), figures.responders(focus, group, main)
            cells = figures.change_cells(group, main)
            cells.update(view=view.label, differing=differing)
            cells.update(responders=count, responder_share=count / n if n else None)
            rows.append(row(group, cells))
    columns = [_VIEW, N, Column(key="differing", label="Differ", kind="count"), *MEAN_CHANGE, *SIZES]
    note = "Differ: participants whose change is added, lost or altered, against the main result."
    title = f"Change at {main.label} in each view"
    return table(focus, "sensitivity", title, columns + (RESPONDERS if focus.threshold else []), rows, note)


def _by_visit(focus: Focus, views: list[View]) -> Table:
    columns = [VISIT]
    for view in views:
        columns += [Column(key=view.key, label=view.label), N.model_copy(update={"key": f"{view.key}_n"})]
    rows: list[Row] = []
    for visit in focus.visits:
        for alike in zip(*(view.groups for view in views), strict=True):
            cells: figures.Cells = {"visit": visit.label}
            for view, group in zip(views, alike, strict=True):
                changes = group.changes(visit)
                cells |= {view.key: figures.mean_cells(changes)["mean_change"], f"{view.key}_n": len(changes)}
            rows.append(row(alike[0], cells))
    return table(focus, "sensitivity_by_visit", "Mean change at each visit in each view", columns, rows)


def _explanations(focus: Focus, deaths: Deaths, leave_out: str) -> Iterator[str]:
    if _prorates(focus):
        yield (
            "Strict leaves a score with a missing item empty. Prorated fills the gaps with the mean of the "
            "answers, if fewer than half are missing. Both score every form again, baseline too."
        )
    else:
        yield f"{focus.score.label} has its own rule for missing items, so strict and prorated are the same."
    if leave_out:
        named = f"Without {leave_out} ({focus.definition.item(leave_out).topic})"
        behind = scores_behind(focus.definition, focus.score.name)
        emptied = [each.label for each in behind if each.rule.items == (leave_out,)]
        yield (
            f"{named}: it is the only item of {', '.join(emptied)}, which then cannot be scored."
            if emptied
            else f"{named}: the mean of its scale's other items takes its place, to keep the same units."
        )
    if deaths:
        yield (
            f"Deaths: {len(deaths)}. The main result leaves them missing. The other views give them their "
            "last score, or the worst possible, at each visit that has fallen due since the death."
        )
    else:
        yield "No death is recorded, so the three ways of treating deaths give the same result."
