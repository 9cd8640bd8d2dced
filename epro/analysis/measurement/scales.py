"""The section on scales: their spread, their ends and their internal consistency."""

from collections.abc import Iterator

from epro.analysis.findings import Column, Plot, Row, Section, Table, Trace
from epro.analysis.measurement.rows import SCALE, N, of, published, published_column, row
from epro.analysis.measurement.sample import Sample
from epro.instruments.definition import Score
from epro.statistics.alpha import ALPHA_FOR_GROUPS, ALPHA_FOR_INDIVIDUALS
from epro.statistics.distribution import Distribution
from epro.statistics.scales import Measurement, ScaleSummary
from epro.statistics.statement import Statement

MOST_AT_AN_END = 0.15
_ENOUGH_FOR = {"individuals": "Individuals", "groups": "Groups", "neither": "Neither"}
_SPREAD = {
    "mean": "Mean",
    "sd": "SD",
    "lowest": "Lowest",
    "lower_quartile": "Q1",
    "median": "Median",
    "upper_quartile": "Q3",
    "highest": "Highest",
}


def scales_section(sample: Sample, measured: Measurement) -> Section:
    scales = measured.scales
    return Section(
        title="Scales",
        parts=[_spread(scales), _ends(sample, scales), *_alpha(scales), *_histograms(scales)],
    )


def _spread(scales: tuple[ScaleSummary, ...]) -> Table:
    rows = []
    for each in scales:
        found = each.distribution
        figures = {key: found if isinstance(found, Statement) else getattr(found, key) for key in _SPREAD}
        rows.append(row("", scale=each.label, n=found.n, unscored=each.unscored, **figures))
    return Table(
        key="distribution",
        title="Distribution",
        columns=[
            *(SCALE, N, Column(key="unscored", label="No score", kind="count")),
            *(Column(key=key, label=label, decimals=1) for key, label in _SPREAD.items()),
        ],
        rows=rows,
        note="The stored scores, by the study’s rule for missing items. Q1 and Q3 are the quartiles.",
    )


def _ends(sample: Sample, scales: tuple[ScaleSummary, ...]) -> Table:
    scores = sample.definition.scores
    shares = {"floor": "Floor", "ceiling": "Ceiling"}
    note = (
        "The floor is the lowest possible score and the ceiling the highest. "
        f"A scale of several items is flagged with over {MOST_AT_AN_END:.0%} at either."
    )
    for score in scores:
        if score.floor_below is not None:
            shares["near_floor"] = "Near the floor"
            note += f" {score.label} is near the floor under {score.floor_below:g}."
        if score.ceiling_above is not None:
            shares["near_ceiling"] = "Near the ceiling"
            note += f" {score.label} is near the ceiling over {score.ceiling_above:g}."
    return Table(
        key="floor_and_ceiling",
        title="Floor and ceiling",
        columns=[
            *(SCALE, Column(key="range", label="Range", kind="text"), N),
            *(Column(key=key, label=label, kind="share", decimals=1) for key, label in shares.items()),
        ],
        rows=[_ends_row(score, each, list(shares)) for score, each in zip(scores, scales, strict=True)],
        note=note,
    )


def _ends_row(score: Score, scale: ScaleSummary, keys: list[str]) -> Row:
    found, span = scale.distribution, f"{score.minimum:g} to {score.maximum:g}, higher is {score.higher_is}"
    if isinstance(found, Statement):
        return row(scale=scale.label, range=span, n=found.n, floor=found)
    shares = {key: end.share for key in keys if (end := getattr(found, key))}
    crowded = [key for key in ("floor", "ceiling") if shares[key] > MOST_AT_AN_END and len(scale.items) > 1]
    flag = f"Over {MOST_AT_AN_END:.0%} at the {' and the '.join(crowded)}" if crowded else ""
    return row(flag, scale=scale.label, range=span, n=found.n, **shares)


def _alpha(scales: tuple[ScaleSummary, ...]) -> Iterator[Table]:
    rows = []
    for each in scales:
        low = not isinstance(each.alpha, Statement) and each.alpha.enough_for == "neither"
        rows.append(
            row(
                f"Under {ALPHA_FOR_GROUPS}" if low else "",
                scale=each.label,
                items=len(each.items),
                n=each.alpha.n,
                alpha=of(each.alpha, lambda found: found.raw),
                standardised=of(each.alpha, lambda found: found.standardised),
                enough_for=of(each.alpha, lambda found: _ENOUGH_FOR[found.enough_for]),
                published=published(each.published_alpha),
            )
        )
    if any(len(each.items) > 1 for each in scales):
        yield Table(
            key="alpha",
            title="Cronbach’s alpha",
            columns=[
                *(SCALE, Column(key="items", label="Items", kind="count"), N),
                Column(key="alpha", label="Raw"),
                Column(key="standardised", label="Standardised"),
                *published_column(rows),
                Column(key="enough_for", label="Enough for", kind="text"),
            ],
            rows=rows,
            note=f"On forms with an amount for every item of the scale. Comparing groups needs "
            f"{ALPHA_FOR_GROUPS}, and following an individual {ALPHA_FOR_INDIVIDUALS}.",
        )


def _histograms(scales: tuple[ScaleSummary, ...]) -> Iterator[Plot]:
    for each in scales:
        if isinstance(found := each.distribution, Distribution) and found.lowest < found.highest:
            middles = [(bar.start + bar.end) / 2 for bar in found.histogram]
            yield Plot(
                key=f"distribution_{each.name}",
                title=f"Distribution: {each.label}",
                description=f"{each.label} runs from {found.lowest:.1f} to {found.highest:.1f}, "
                f"with a median of {found.median:.1f}.",
                kind="histogram",
                x_label=f"{each.label} (higher is {each.higher_is})",
                y_label="Participants",
                traces=[
                    Trace(label=each.label, n=found.n, x=middles, y=[bar.count for bar in found.histogram])
                ],
            )
