"""The section on retest reliability and the error of measurement."""

from epro.analysis.anchors import ANCHORS, PAIRING
from epro.analysis.findings import Column, Plot, Remark, Row, Section, Table
from epro.analysis.measurement.choices import Choices
from epro.analysis.measurement.pairs import Pairs, pairs_of, stable_rule
from epro.analysis.measurement.plots import drawable, trace
from epro.analysis.measurement.rows import INTERVAL, SCALE, N, of, published, published_column, row
from epro.analysis.observations import Observed
from epro.instruments.definition import Definition, Score
from epro.statistics.retest import retest
from epro.statistics.statement import Statement

LEAST_ICC = 0.7
_TITLE = "Retest"


def retest_section(observed: Observed, choices: Choices, definition: Definition) -> Section:
    if not (pairs := pairs_of(observed, choices)):
        return Section(
            title=_TITLE, parts=[Remark(text="A retest needs two occasions, and there are fewer.")]
        )
    scores = [each for each in definition.scores if each.weekly or not definition.diary]
    rows = [_row(pairs, each) for each in scores]
    between = f"{pairs.first.label} and {pairs.second.label}"
    table = Table(
        key="retest",
        title=f"Agreement between {between}",
        columns=[
            *(SCALE, N),
            Column(key="first_mean", label="First mean", decimals=1),
            Column(key="second_mean", label="Second mean", decimals=1),
            *(Column(key="icc", label="ICC(2,1)"), *INTERVAL, *published_column(rows)),
            Column(key="sem", label="SEM"),
            Column(key="half_sd", label="Half SD"),
        ],
        rows=rows,
        note="The standard error of measurement (SEM) is SD × √(1 − ICC). It and half an SD use the SD of "
        "the first occasion, and are in the scale’s points.",
    )
    plot = Plot(
        key="retest",
        title=f"ICC(2,1) between {between}",
        description="Each scale’s intraclass correlation, with its 95% interval.",
        kind="points",
        x_label="Scale",
        y_label="ICC(2,1)",
        traces=[trace("ICC with 95% interval", rows, "scale", "icc")],
        y_marks={f"Flagged under {LEAST_ICC}": LEAST_ICC},
    )
    return Section(title=_TITLE, parts=[Remark(text=_who(pairs, choices)), table, *drawable(plot)])


def _who(pairs: Pairs, choices: Choices) -> str:
    said = [f"Participants with separate forms scored on both occasions: {pairs.with_both:,}."]
    if anchor := ANCHORS.get(choices.stable):
        said += [f"Of those, kept are the {len(pairs.kept):,} {stable_rule(anchor)}.", PAIRING]
    else:
        said.append("Nobody was left out for having changed, so real change lowers these figures.")
    if pairs.kept:
        said.append(f"The occasions were a median of {pairs.days_apart:g} days apart.")
    if not choices.retest_first:
        said.append("They were picked automatically; you can ask for another pair.")
    return " ".join(said)


def _row(pairs: Pairs, score: Score) -> Row:
    found = retest([(one.scores.get(score.name), other.scores.get(score.name)) for one, other in pairs.kept])
    known = published(score.reliability.retest if score.reliability else None)
    if isinstance(found, Statement):
        return row(scale=score.label, n=found.n, icc=found, published=known)
    low = not isinstance(found.icc, Statement) and round(found.icc.value, 12) < LEAST_ICC
    return row(
        f"Under {LEAST_ICC}" if low else "",
        scale=score.label,
        n=found.n,
        first_mean=found.first_mean,
        second_mean=found.second_mean,
        icc=of(found.icc, lambda icc: icc.value),
        ci=of(found.icc, lambda icc: icc.interval),
        published=known,
        sem=found.sem,
        half_sd=found.half_sd,
    )
