"""The section on whether scores tell apart groups that are known to differ."""

from collections.abc import Iterator
from dataclasses import dataclass

from epro.analysis.anchors import NYHA, PAIRING, PGIS, level_at, level_names, paired
from epro.analysis.findings import Column, Plot, Remark, Row, Section, Table
from epro.analysis.groupings import groupings_of
from epro.analysis.measurement.plots import drawable, trace
from epro.analysis.measurement.rows import INTERVAL, SCALE, N, P, published_column, row
from epro.analysis.measurement.sample import Sample, headline
from epro.analysis.observations import Observed
from epro.instruments.definition import Score
from epro.statistics.statement import Statement
from epro.statistics.validity import KnownGroups, known_groups

# Named as a definition names its published means.
_CLASSES = {1: "NYHA I", 2: "NYHA II", 3: "NYHA III", 4: "NYHA IV"}


@dataclass(frozen=True)
class _Grouping:
    key: str
    label: str
    names: dict[int, str]
    # One for each case.
    levels: list[float | None]


def known_groups_section(observed: Observed, sample: Sample) -> Section:
    parts = [part for each in _groupings(observed, sample) for part in _parts(sample, each)]
    intro = PAIRING if parts else "The study has no NYHA class or PGIS to group these scores by."
    return Section(title="Validity: known groups", parts=[Remark(text=intro), *parts])


def _groupings(observed: Observed, sample: Sample) -> Iterator[_Grouping]:
    for anchor, key, label in ((NYHA, "nyha", "the site’s NYHA class"), (PGIS, "pgis", "PGIS level")):
        if anchor.instrument in observed.definitions.keys() - {sample.definition.id}:
            names = _CLASSES if anchor is NYHA else level_names(observed, anchor)
            yield _Grouping(
                key, label, names, [level_at(c.subject, c.observation, anchor) for c in sample.cases]
            )
    if any(subject.central for subject in observed.subjects):
        graded = [paired(case.observation, case.subject.central) for case in sample.cases]
        levels = [each.scores[NYHA.score] if each else None for each in graded]
        yield _Grouping("central_nyha", "central NYHA class", _CLASSES, levels)
    for own in groupings_of(observed.scope.study.protocol).values():
        groups, theirs = own.split([case.subject for case in sample.cases])
        places = {name: place for place, name in enumerate(groups)}
        yield _Grouping(own.key, own.label, dict(enumerate(groups)), [places.get(name) for name in theirs])


def _parts(sample: Sample, by: _Grouping) -> Iterator[Table | Plot | Remark]:
    if all(level is None for level in by.levels):
        yield Remark(text=f"None of these forms can be grouped by {by.label} (n = 0).")
        return
    found = {score: _compared(sample.scores(score), by) for score in sample.definition.scores}
    main = headline(sample.definition)
    yield from drawable(
        Plot(
            key=f"by_{by.key}",
            title=f"{main.label} by {by.label}",
            description=f"The mean of {main.label} in each group, with its 95% interval.",
            kind="points",
            x_label="Group",
            y_label=f"Mean (higher is {main.higher_is})",
            traces=[
                trace("Mean with 95% interval", _means(main, found[main]), "group", "mean", found[main].n)
            ],
        )
    )
    means = [each for score, groups in found.items() for each in _means(score, groups)]
    yield Table(
        key=f"by_{by.key}",
        title=f"Scores by {by.label}",
        columns=[
            *(SCALE, Column(key="group", label="Group", kind="text"), N),
            *(Column(key="mean", label="Mean"), *INTERVAL, Column(key="sd", label="SD")),
            Column(key="d", label="Cohen’s d"),
            *published_column(means),
        ],
        rows=means,
        note="Cohen’s d is against the nearest group above that has anyone in it, on their pooled SD.",
    )
    yield Table(
        key=f"anova_{by.key}",
        title=f"Analysis of variance by {by.label}",
        columns=[
            *(SCALE, N, Column(key="f", label="F")),
            Column(key="df_between", label="df between", kind="count"),
            Column(key="df_within", label="df within", kind="count"),
            *(P, Column(key="eta_squared", label="η²")),
        ],
        rows=[_anova(score, groups) for score, groups in found.items()],
        note="The effect size η² is the share of the variance that lies between the groups.",
    )


def _compared(values: list[float | None], by: _Grouping) -> KnownGroups:
    cases = list(zip(values, by.levels, strict=True))
    groups: dict[str, list[float | None]] = {}
    for level, name in by.names.items():
        groups[f"{name} ({level})" if name in groups else name] = [
            value for value, at in cases if at == level
        ]
    return known_groups(groups)


def _means(score: Score, found: KnownGroups) -> list[Row]:
    known = {
        each.group: f"{each.mean:g}" + (" ({:g} to {:g})".format(*each.interval) if each.interval else "")
        for each in score.reference_means
    }
    return [
        row(
            scale=score.label,
            group=each.name,
            n=each.n,
            mean=each.mean,
            ci=each.interval,
            sd=each.sd,
            d=each.effect_size,
            published=known.get(each.name),
        )
        for each in found.groups
    ]


def _anova(score: Score, groups: KnownGroups) -> Row:
    if isinstance(found := groups.anova, Statement):
        return row(scale=score.label, n=found.n, f=found)
    return row("", scale=score.label, **vars(found))
