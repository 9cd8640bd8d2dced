"""What is said before the figures: cautions, and a summary of what was flagged."""

from collections.abc import Iterator

from epro.analysis.findings import Remark, Row, Section, Table
from epro.analysis.left_out import left_out_remarks
from epro.analysis.measurement.sample import Sample
from epro.analysis.observations import Observed

FEW_CASES = 50
_MOST_NAMED = 8


def cautions(observed: Observed, sample: Sample) -> Iterator[Remark]:
    n, name = len(sample.cases), sample.definition.short_name
    if observed.scope.study.synthetic:
        yield Remark(
            text="This study’s data is synthetic. It says nothing about any questionnaire.", warning=True
        )
    if stand_ins := sum(case.sheet.stand_in for case in sample.cases):
        yield Remark(
            text=f"{stand_ins:,} of {n:,} forms were given in stand-in wording. Their figures describe that "
            f"wording, not the licensed {name}, which the published figures are for.",
            warning=True,
        )
    yield from left_out_remarks(observed)
    if not n:
        text = f"Nobody has a completed {name} at this occasion (n = 0). Try another, or ask again later."
        yield Remark(text=text, warning=True)
    elif n < FEW_CASES:
        text = f"With under {FEW_CASES} participants (n = {n}), the figures and their flags are uncertain."
        yield Remark(text=text, warning=True)
    if sample.other_versions:
        yield Remark(
            text=f"Forms of a version with other items or rules (n = {sample.other_versions:,}) "
            "are left out, except from the retest, which compares stored scores of the same name.",
            warning=True,
        )
    if sample.definition.diary:
        yield Remark(
            text="Distributions, retest and validity use weekly scores. Items, alpha and differential item "
            "functioning use each participant’s last completed day in the week, so that everyone counts "
            "once."
        )


def flagged(sections: list[Section]) -> list[Remark]:
    tables = [(each, part) for each in sections for part in each.parts if isinstance(part, Table)]
    found = []
    for section, table in tables:
        by_flag: dict[str, list[str]] = {}
        for row in table.rows:
            if row.flag:
                by_flag.setdefault(row.flag, []).append(_name(row))
        if by_flag:
            listed = " ".join(f"{flag}: {_some(names)}." for flag, names in by_flag.items())
            found.append(Remark(text=f"Flagged in {section.title} ({table.title}). {listed}"))
    return found or [Remark(text="Nothing was flagged among the figures that could be worked out.")]


def _name(row: Row) -> str:
    return f"{row.cells['item']} in {row.cells['scale']}" if "item" in row.cells else str(row.cells["scale"])


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
