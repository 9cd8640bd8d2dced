"""Following subjects over a file's occasions: choosing one, pairing two, and making weeks of days."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import fmean

from epro.analysis.from_file.forms import Form, label
from epro.analysis.from_file.spellings import spelling_key
from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.instruments.weekly import DAYS_IN_WEEK, weekly_scores
from epro.tables.values import number_readings, quoted

_MOST_LISTED = 12


def in_order(labels: Iterable[str]) -> list[str]:
    """The distinct labels: numbers by size, then text with `week 2` before `week 10`."""

    def rank(text: str) -> tuple[float, list[str], str]:
        numbers = number_readings(text)
        padded = [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]
        return float(numbers[0]) if numbers else float("inf"), padded, text

    return sorted(set(labels) - {""}, key=rank)


def find_occasion(forms: Sequence[Form], wanted: str) -> str:
    """The file's own spelling of an occasion."""
    known = in_order({form.occasion for form in forms})
    for each in known:
        if spelling_key(each) == spelling_key(label(wanted)):
            return each
    listed = ", ".join(map(quoted, known[:_MOST_LISTED])) + (" and more" if known[_MOST_LISTED:] else "")
    raise Refused(
        f"No row has the occasion {quoted(wanted)}. The file has {listed or 'none'}. "
        "Name another column with --occasion."
    )


def by_subject(forms: Iterable[Form], *, hint: str = "") -> dict[str, Form]:
    """One occasion's forms. A second form for a subject is refused, as either choice would be a guess."""
    found: dict[str, Form] = {}
    for form in forms:
        earlier = found.setdefault(subject_of(form), form)
        if earlier is not form:
            raise Refused(
                f"Rows {earlier.row} and {form.row} are both subject {quoted(form.subject)} at "
                f"{quoted(form.occasion)}. Remove one{hint}."
            )
    return found


def subject_of(form: Form) -> str:
    if not form.subject:
        raise Refused(f"Row {form.row}: the subject is missing.")
    return form.subject


def weeks_of(definition: Definition, days: Iterable[Form]) -> list[Form]:
    """A form for each subject's week, with its weekly scores. Each day's occasion names its week."""
    weeks: dict[tuple[str, str], list[Form]] = {}
    for day in days:
        weeks.setdefault((subject_of(day), day.occasion), []).append(day)
    return [_week(definition, each) for each in weeks.values()]


def _week(definition: Definition, days: Sequence[Form]) -> Form:
    first = days[0]
    whose = f"subject {quoted(first.subject)} in week {quoted(first.occasion)}"
    if len(days) > DAYS_IN_WEEK:
        raise Refused(f"Row {days[DAYS_IN_WEEK].row} is an eighth day for {whose}.")
    groups = in_order(day.group for day in days)
    if len(groups) > 1:
        raise Refused(f"The days of {whose} are in different groups: {', '.join(map(quoted, groups))}.")
    weekly = weekly_scores(definition, [day.scores for day in days])
    given = {
        name: [value for day in days if (value := day.against[name]) is not None] for name in first.against
    }
    return replace(
        first,
        group="".join(groups),
        answers={},
        scores={name: weekly[name].value if name in weekly else None for name in first.scores},
        against={name: fmean(values) if values else None for name, values in given.items()},
    )
