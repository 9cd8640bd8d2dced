"""The findings of `epro analyse`, as plain text."""

from collections.abc import Iterator

from epro.analysis.from_file.findings import Findings, GroupFindings
from epro.analysis.from_file.layout import Cell, figure, interval, p_value, paragraph, percent, table
from epro.analysis.from_file.scale_text import item_lines, scale_lines
from epro.instruments.definition import Definition
from epro.statistics.agreement import Agreement, Comparison
from epro.statistics.dif import LEAST_GAIN, SIGNIFICANCE, Dif
from epro.statistics.retest import Retest
from epro.statistics.statement import Statement
from epro.statistics.validity import Anova, Group, Spearman

_CLASS_NAMES = ("I", "II", "III", "IV")


def lines(definition: Definition, findings: Findings) -> Iterator[str]:
    yield definition.name
    facts = [f"Rows: {findings.n:,}."]
    if findings.subjects:
        facts.append(f"Subjects: {findings.subjects:,}.")
    if findings.at:
        facts.append(f"Occasion: {findings.at}.")
    yield from paragraph(" ".join([*facts, f"Missing items: {findings.missing_rule}."]))
    for note in findings.notes:
        yield from paragraph(f"Note: {note}")
    if isinstance(findings.agreement, Statement):
        yield f"Note: {findings.agreement.why}"
    if isinstance(findings.agreement, list):
        yield from _agreement_lines(findings.agreement)
    else:
        yield from item_lines(findings.items)
        yield from scale_lines(findings.scales)
    if retest := findings.retest:
        yield from table(
            f"Retest, {retest.first} against {retest.second}",
            ["Score", "n", "Mean change", "ICC(2,1)", "95% interval", "SEM", "Half SD", "Published"],
            (
                [scale.name, *_retest(retest.scores[scale.name]), interval(scale.published_retest)]
                for scale in findings.scales
            ),
            "SEM is the standard error of measurement. It and half an SD use the SD at the first occasion. "
            f"Subjects left out, with only one of the occasions: {retest.unpaired:,}.",
        )
    for heading, found in findings.correlations.items():
        rows = ([name, *_spearman(each)] for name, each in found.items())
        yield from table(f"Spearman correlation with {heading}", ["Score", "n", "rho", "p"], rows)
    if findings.by:
        yield from _group_lines(findings.by)


def _retest(found: Retest | Statement) -> list[Cell]:
    if isinstance(found, Statement):
        return [str(found.n), found, "", "", "", ""]
    icc = found.icc
    shown = [icc, icc] if isinstance(icc, Statement) else [figure(icc.value, 3), interval(icc.interval)]
    return [str(found.n), figure(found.mean_change), *shown, figure(found.sem), figure(found.half_sd)]


def _spearman(found: Spearman | Statement) -> list[Cell]:
    if isinstance(found, Statement):
        return [str(found.n), found]
    return [str(found.n), figure(found.rho, 3), p_value(found.p)]


def _group_lines(by: GroupFindings) -> Iterator[str]:
    yield from table(
        f"Scores by {by.column}",
        ["Score", by.column, "n", "Mean", "SD", "95% interval", "Cohen's d"],
        ([name, *_group(group)] for name, found in by.known_groups.items() for group in found.groups),
        "Cohen's d is against the group before.",
    )
    yield from table(
        f"Analysis of variance by {by.column}",
        ["Score", "n", "F", "df", "p", "Eta squared"],
        ([name, *_anova(found.anova)] for name, found in by.known_groups.items()),
    )
    tested = {f"{name} {key}": found for name, items in by.dif.items() for key, found in items.items()}
    yield from table(
        f"Differential item functioning by {by.column}",
        ["Score and item", "n", "Score", "Group", "Interaction", "Overall", "df", "p", "R2 gain", "Flag"],
        ([name, *_dif(found)] for name, found in tested.items()),
        "Each step's chi-squared, then the overall test of group and interaction. An item is flagged where "
        f"p < {SIGNIFICANCE} and Nagelkerke's R2 gains more than {LEAST_GAIN}.",
    )
    noted: dict[str, list[str]] = {}
    for name, found in tested.items():
        for note in found.notes if isinstance(found, Dif) else ():
            noted.setdefault(note, []).append(name)
    for note, names in noted.items():
        yield from paragraph(f"{note} ({'All items' if len(names) == len(tested) else ', '.join(names)})")


def _group(group: Group) -> list[Cell]:
    spread = [figure(group.mean), figure(group.sd), interval(group.interval)]
    return [group.name, str(group.n), *spread, figure(group.effect_size)]


def _anova(found: Anova | Statement) -> list[Cell]:
    if isinstance(found, Statement):
        return [str(found.n), found]
    freedom = f"{found.df_between}, {found.df_within}"
    return [str(found.n), figure(found.f), freedom, p_value(found.p), figure(found.eta_squared, 3)]


def _dif(found: Dif | Statement) -> list[Cell]:
    if isinstance(found, Statement):
        return [str(found.n), found]
    overall = found.overall
    steps = [figure(step.chi_squared) for step in (found.score, found.group, found.interaction, overall)]
    return [
        str(found.n),
        *steps,
        str(overall.df),
        p_value(overall.p),
        figure(overall.gain, 3),
        f"{found.kind}, highest in {found.highest}" if found.highest else found.kind or "",
    ]


def _agreement_lines(comparisons: list[Comparison]) -> Iterator[str]:
    yield from table(
        "Agreement",
        ["Raters", "n", "Exact", "95% interval", "Weighted kappa", "Bias"],
        ([f"{each.rows} and {each.columns}", *_agreement(each.result)] for each in comparisons),
        "Kappa is linearly weighted. Bias is positive where the second rater gives the higher class.",
    )
    for each in comparisons:
        if isinstance(each.result, Agreement):
            counts = zip(_CLASS_NAMES, each.result.counts, strict=True)
            yield from table(
                f"{each.rows} (rows) and {each.columns} (columns), n = {each.result.n}",
                ["Class", *_CLASS_NAMES],
                ([name, *map(str, row)] for name, row in counts),
            )


def _agreement(found: Agreement | Statement) -> list[Cell]:
    if isinstance(found, Statement):
        return [str(found.n), found]
    ends = f"{found.exact_low:.1%} to {found.exact_high:.1%}"
    return [str(found.n), percent(found.exact), ends, figure(found.kappa), figure(found.bias)]
