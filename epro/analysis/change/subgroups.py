"""Change at the visit of main interest, by cohort and by each of the study's coded details."""

from collections.abc import Iterator, Sequence

from epro.analysis.change import figures
from epro.analysis.change.courses import Course, Focus
from epro.analysis.change.figures import BASELINE_MEAN, MEAN_CHANGE, SIZES, N, row, table
from epro.analysis.findings import Column, Row, Section
from epro.analysis.groupings import Grouping

_NOTE = (
    "A number is split at its median over all participants. Subgroups differ by chance, "
    "and no difference between them is tested."
)


def by_subgroup(focus: Focus, courses: Sequence[Course], groupings: Sequence[Grouping]) -> Section:
    columns = [Column(key="subgroup", label="Subgroup", kind="text"), N, BASELINE_MEAN, *MEAN_CHANGE, *SIZES]
    rows = [each for grouping in groupings for each in _rows(focus, courses, grouping)]
    title = f"Change at {focus.main.label} in each subgroup"
    return Section(title="Subgroups", parts=[table(focus, "change_by_subgroup", title, columns, rows, _NOTE)])


def _rows(focus: Focus, courses: Sequence[Course], grouping: Grouping) -> Iterator[Row]:
    names, theirs = grouping.split([each.subject for each in courses])
    label = grouping.label[:1].upper() + grouping.label[1:]
    for name in [*names, ""] if "" in theirs else names:
        members = [course for course, own in zip(courses, theirs, strict=True) if own == name]
        for group in focus.groups(members):
            cells = figures.change_cells(group, focus.main)
            yield row(group, {"subgroup": f"{label}: {name or 'not recorded'}", **cells})
