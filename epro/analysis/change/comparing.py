"""Each treated arm against the control."""

from epro.analysis.change import figures
from epro.analysis.change.courses import Focus, Group
from epro.analysis.change.figures import HIGH, LOW, VISIT, row, table
from epro.analysis.findings import Column, Remark, Row, Section
from epro.analysis.observations import Occasion
from epro.statistics.change import c_statistic

COMPARISON = [
    Column(key="n_treated", label="n treated", kind="count"),
    Column(key="n_control", label="n control", kind="count"),
    Column(key="c", label="c-statistic"),
    LOW,
    HIGH,
]


def comparisons(focus: Focus, groups: list[Group], visit: Occasion, names: figures.Cells) -> list[Row]:
    """A row for each treated arm."""
    controls = [gain for each in groups if each.arm == focus.control for gain in focus.gains(each, visit)]
    rows = []
    for group in groups:
        if group.arm not in (None, focus.control):
            treated = focus.gains(group, visit)
            cells = names | {"n_treated": len(treated), "n_control": len(controls)}
            rows.append(row(group, cells | figures.with_interval("c", c_statistic(treated, controls))))
    return rows


def against_control(focus: Focus, groups: list[Group]) -> Section:
    title = "Treated against control"
    if not focus.control or len(focus.arms) < 2:
        return Section(title=title, parts=[Remark(text="The c-statistic needs a control and another arm.")])
    rows = [each for at in focus.visits for each in comparisons(focus, groups, at, {"visit": at.label})]
    note = (
        "Of all pairs of a treated participant and a control, the share in which the treated one's change "
        "was better. A tie counts half, and 0.5 is no difference. The interval is DeLong's."
    )
    heading = f"The chance of doing better than a participant in {focus.control}"
    return Section(
        title=title, parts=[table(focus, "c_statistic", heading, [VISIT, *COMPARISON], rows, note)]
    )
