"""The item and scale statistics of `epro analyse`, as plain text."""

from collections.abc import Iterator, Sequence

from epro.analysis.from_file.layout import Cell, figure, interval, percent, table
from epro.statistics.alpha import ALPHA_FOR_GROUPS, ALPHA_FOR_INDIVIDUALS, LEAST_ITEM_CORRELATION
from epro.statistics.distribution import Share
from epro.statistics.items import ItemSummary
from epro.statistics.scales import ScaleItem, ScaleSummary
from epro.statistics.statement import Statement

_MOST_OPTIONS_LISTED = 12


def item_lines(items: Sequence[ItemSummary]) -> Iterator[str]:
    yield from table(
        "Items",
        ["Item", "Asked", "Missing", "Share", "No amount", "Not asked", "Answers, as code:count"],
        map(_item, items),
        "An item that branching left out is not missing. Nor is a code that is no amount.",
    )


def scale_lines(scales: Sequence[ScaleSummary]) -> Iterator[str]:
    yield from table(
        "Scores",
        [
            "Score",
            "Range",
            "Higher is",
            "n",
            "Unscored",
            "Mean",
            "SD",
            "Lowest",
            "Q1",
            "Median",
            "Q3",
            "Highest",
        ],
        map(_distribution, scales),
    )
    yield from table(
        "Floor and ceiling",
        ["Score", "n", "At floor", "At ceiling", "Near floor", "Near ceiling"],
        map(_ends, scales),
        "The floor is the lowest possible score. Near is shown where the questionnaire defines it.",
    )
    several = [scale for scale in scales if len(scale.items) > 1]
    yield from table(
        "Cronbach's alpha",
        ["Score", "Items", "n", "Raw", "Standardised", "Enough for", "Published"],
        map(_alpha, several),
        f"On forms with an amount for every item. Groups need {ALPHA_FOR_GROUPS}, and individuals "
        f"{ALPHA_FOR_INDIVIDUALS}. A score of scores pools their items.",
    )
    yield from table(
        "Corrected item-scale correlation",
        ["Score and item", "n", "r", "Flag"],
        ([f"{scale.name} {item.key}", *_correlation(item)] for scale in several for item in scale.items),
    )


def _item(item: ItemSummary) -> list[Cell]:
    use: Cell
    if isinstance(item.options, Statement):
        use = item.options
    elif len(item.options) > _MOST_OPTIONS_LISTED:
        used = [option.code for option in item.options if option.count]
        use = f"{len(used)} values, {min(used)} to {max(used)}"
    else:
        width = len(str(item.n + item.not_asked))
        use = " ".join(f"{option.code}:{option.count:<{width}}" for option in item.options)
    counts = map(str, (item.no_amount, item.not_asked))
    return [item.key, str(item.n), str(item.missing), percent(item.missing_share), *counts, use]


def _distribution(scale: ScaleSummary) -> list[Cell]:
    spread = scale.distribution
    start = [scale.name, f"{scale.minimum:g} to {scale.maximum:g}", scale.higher_is]
    start += [str(spread.n), str(scale.unscored)]
    if isinstance(spread, Statement):
        return [*start, spread]
    quartiles = spread.lowest, spread.lower_quartile, spread.median, spread.upper_quartile, spread.highest
    return [*start, *map(figure, (spread.mean, spread.sd)), *(figure(each, 1) for each in quartiles)]


def _ends(scale: ScaleSummary) -> list[Cell]:
    spread = scale.distribution
    if isinstance(spread, Statement):
        return [scale.name, str(spread.n), spread]
    shares = spread.floor, spread.ceiling, spread.near_floor, spread.near_ceiling
    return [scale.name, str(spread.n), *map(_share, shares)]


def _share(share: Share | None) -> str:
    return f"{share.count} ({share.share:.1%})" if share else ""


def _alpha(scale: ScaleSummary) -> list[Cell]:
    alpha = scale.alpha
    found: list[Cell] = (
        [alpha, "", ""]
        if isinstance(alpha, Statement)
        else [figure(alpha.raw, 3), figure(alpha.standardised, 3), alpha.enough_for]
    )
    return [scale.name, str(len(scale.items)), str(alpha.n), *found, interval(scale.published_alpha)]


def _correlation(item: ScaleItem) -> list[Cell]:
    found = item.correlation
    if isinstance(found, Statement):
        return [str(found.n), found]
    return [str(found.n), figure(found.r, 3), f"under {LEAST_ITEM_CORRELATION}" if found.flagged else ""]
