"""The section on differential item functioning."""

from collections.abc import Callable

from epro.analysis.findings import Column, Plot, Remark, Row, Section, Table
from epro.analysis.groupings import Grouping
from epro.analysis.measurement.plots import drawable, trace
from epro.analysis.measurement.rows import ITEM, SCALE, TOPIC, Cell, N, row
from epro.analysis.measurement.sample import Case, Sample, headline
from epro.instruments.definition import Definition, Score
from epro.statistics.dif import LEAST_GAIN, SIGNIFICANCE, Dif, item_dif
from epro.statistics.items import CodedForms
from epro.statistics.statement import Statement

_GROUP_OF: dict[str, Callable[[Case], str]] = {
    "site": lambda case: case.given_at[0],
    "country": lambda case: case.given_at[1],
    # That of the wording which they were given, whatever they would have preferred.
    "language": lambda case: case.sheet.language,
}
_STEPS = {"score": "Score", "group": "Group", "interaction": "Interaction", "overall": "Overall"}


def dif_section(
    sample: Sample, by: str, fitted: Callable[[int, int], None], own: Grouping | None = None
) -> Section:
    """`fitted` is told how many items are done, and of how many. `own` is the grouping that `by` names."""
    if own:
        by, groups = own.label, own.split([case.subject for case in sample.cases])[1]
    else:
        groups = list(map(_GROUP_OF[by], sample.cases))
    title = f"Differential item functioning by {by}"
    scales = [each for each in sample.definition.scores if len(each.rule.items) > 1]
    if not scales or len(set(groups) - {""}) < 2:
        why = (
            f"These forms have fewer than 2 values of {by} to compare"
            if scales
            else "No scale has several items"
        )
        return Section(title=title, parts=[Remark(text=f"{why} (n = {len(groups):,}).")])
    forms = CodedForms(sample.definition, [case.sheet.answers for case in sample.cases])
    stored, total = [case.sheet.scores for case in sample.cases], sum(len(s.rule.items) for s in scales)
    found: list[tuple[Score, str, Dif | Statement]] = []
    for scale in scales:
        scores = [each[scale.name] for each in stored]
        for key in scale.rule.items:
            found.append((scale, key, item_dif(forms.amounts(key).tolist(), scores, groups)))
            fitted(len(found), total)
    models = [each for _, _, each in found if isinstance(each, Dif)]
    reasons = {each.why for _, _, each in found if isinstance(each, Statement)}
    if not models and len(reasons) == 1:
        return Section(title=title, parts=[Remark(text=f"{reasons.pop()[:-1]} (n = {len(groups):,}).")])
    main = headline(sample.definition) if headline(sample.definition) in scales else scales[0]
    shared = _shared_notes(models)
    verdicts = [_verdict(sample.definition, *each, shared) for each in found]
    plot = _plot(
        main, by, [each for each, (scale, _, _) in zip(verdicts, found, strict=True) if scale is main]
    )
    parts: list[Table | Plot | Remark] = [
        *_compared(models, shared),
        *drawable(plot),
        *_tables(found, verdicts, by),
    ]
    return Section(title=title, parts=parts)


def _shared_notes(models: list[Dif]) -> list[str]:
    """What holds for every item is said once, so that an item's own note stands out."""
    return [
        note for first in models[:1] for note in first.notes if all(note in each.notes for each in models)
    ]


def _compared(models: list[Dif], shared: list[str]) -> list[Remark]:
    if not models:
        return []
    groups = ", ".join(f"{name} (n = {n:,})" for name, n in max(models, key=lambda m: m.n).groups.items())
    return [Remark(text=" ".join([f"The groups, for the item with the most cases: {groups}.", *shared]))]


def _plot(scale: Score, by: str, rows: list[Row]) -> Plot:
    flagged = ", ".join(str(each.cells["item"]) for each in rows if each.flag) or "none"
    return Plot(
        key="dif",
        title=f"What {by} adds to each item’s model: {scale.label}",
        description=f"The gain in Nagelkerke’s R² from adding {by} and its interaction with the score. "
        f"A bar over the line is flagged only if its p is under {SIGNIFICANCE} too. Flagged: {flagged}.",
        kind="bars",
        x_label="Item",
        y_label="Gain in R²",
        traces=[trace(scale.label, rows, "item", "overall_gain")],
        y_marks={f"Flagged over {LEAST_GAIN}, with p < {SIGNIFICANCE}": LEAST_GAIN},
    )


def _tables(found: list[tuple[Score, str, Dif | Statement]], verdicts: list[Row], by: str) -> list[Table]:
    by_item = Table(
        key="dif",
        title=f"Items by {by}",
        columns=[
            *(SCALE, ITEM, TOPIC, N),
            Column(key="overall_chi_squared", label="Overall χ²"),
            Column(key="overall_df", label="df", kind="count"),
            Column(key="overall_p", label="p", kind="p"),
            Column(key="overall_gain", label="Gain in R²", decimals=3),
        ],
        rows=verdicts,
        note=f"Ordinal logistic models of each item on its scale’s score, then adding {by}, then their "
        "interaction. The overall test is of both additions. An item is flagged where its p is under "
        f"{SIGNIFICANCE} and Nagelkerke’s R² gains more than {LEAST_GAIN}. "
        "With many items, some are flagged by chance.",
    )
    steps = [name for name in _STEPS if name != "overall"]
    columns = [SCALE, ITEM, N]
    for name in steps:
        columns += [
            Column(key=f"{name}_chi_squared", label=f"{_STEPS[name]} χ²", decimals=1),
            Column(key=f"{name}_p", label="p", kind="p"),
            Column(key=f"{name}_r_squared", label="R²", decimals=3),
        ]
    rows = [
        row(
            "",
            scale=scale.label,
            item=key,
            n=each.n,
            **_figures(each, steps, ("chi_squared", "p", "r_squared")),
        )
        for scale, key, each in found
        if isinstance(each, Dif)
    ]
    note = "Each step is tested against the one before: the score on 1 df, the others on half the overall df."
    by_step = Table(key="dif_steps", title="The models, step by step", columns=columns, rows=rows, note=note)
    return [by_item, by_step] if rows else [by_item]


def _figures(found: Dif, steps: list[str], names: tuple[str, ...]) -> dict[str, Cell]:
    return {f"{step}_{name}": getattr(getattr(found, step), name) for step in steps for name in names}


def _verdict(definition: Definition, scale: Score, key: str, found: Dif | Statement, said: list[str]) -> Row:
    topic = definition.item(key).topic
    if isinstance(found, Statement):
        return row(scale=scale.label, item=key, topic=topic, n=found.n, overall=found)
    figures = _figures(found, ["overall"], ("chi_squared", "df", "p", "gain"))
    flag = f"{found.kind.capitalize()} DIF" if found.kind else ""
    made = row(flag, scale=scale.label, item=key, topic=topic, n=found.n, **figures)
    notes = [f"Highest at the same score: {found.highest}."] if found.highest else []
    notes += [note for note in found.notes if note not in said]
    return made.model_copy(update={"statement": " ".join(notes)})
