"""The section on items: their gaps, the use of their options, and how each goes with its scale."""

from collections.abc import Iterator

from epro.analysis.findings import Column, Plot, Row, Section, Table, Trace
from epro.analysis.measurement.plots import drawable, trace
from epro.analysis.measurement.rows import ITEM, SCALE, TOPIC, N, of, row
from epro.analysis.measurement.sample import Sample, headline
from epro.statistics.alpha import LEAST_ITEM_CORRELATION
from epro.statistics.items import ItemSummary
from epro.statistics.scales import Measurement, ScaleSummary
from epro.statistics.statement import Statement

_MOST_OPTION_COLUMNS = 11


def items_section(sample: Sample, measured: Measurement) -> Section:
    missing = _missing(measured)
    plot = Plot(
        key="missing",
        title="Missing answers",
        description="The share of completed forms on which each item was declined or left blank.",
        kind="bars",
        x_label="Item",
        y_label="Missing (%)",
        traces=[_in_per_cent(missing.rows)],
    )
    gaps = drawable(plot) if any(each.missing for each in measured.items) else []
    choices = [each for each in measured.items if sample.definition.item(each.key).kind == "choice"]
    return Section(
        title="Items", parts=[missing, *gaps, *_options(sample, choices), *_correlations(sample, measured)]
    )


def _in_per_cent(rows: list[Row]) -> Trace:
    shares = trace("Missing", rows, "item", "missing_share")
    return shares.model_copy(update={"y": [each and 100 * each for each in shares.y]})


def _missing(measured: Measurement) -> Table:
    return Table(
        key="items",
        title="Missing answers by item",
        columns=[
            *(ITEM, TOPIC, N),
            Column(key="missing", label="Missing", kind="count"),
            Column(key="missing_share", label="Share missing", kind="share", decimals=1),
            Column(key="not_scored", label="No amount", kind="count"),
        ],
        rows=[
            row(
                item=each.key,
                topic=each.topic,
                n=each.n,
                missing=each.missing,
                missing_share=each.missing_share,
                not_scored=each.no_amount,
            )
            for each in measured.items
        ],
        note="n is the completed forms that asked the item. Missing is declined or left blank. "
        "“No amount” counts answers such as “did not try it”, which are never used as numbers.",
    )


def _options(sample: Sample, items: list[ItemSummary]) -> Iterator[Table]:
    """A column for each code or, where there are too many for a page, a row."""
    codes = sorted({code for each in items for code in sample.definition.item(each.key).codes})
    rows = []
    if len(codes) <= _MOST_OPTION_COLUMNS:
        columns = [Column(key=f"code_{code}", label=str(code), kind="share", decimals=0) for code in codes]
        for each in items:
            if isinstance(each.options, Statement):
                rows.append(row(item=each.key, n=0, options=each.options))
            else:
                shares = {f"code_{option.code}": option.share for option in each.options}
                rows.append(Row(cells={"item": each.key, "n": each.answered, **shares}))
    else:
        columns = [
            Column(key="code", label="Code", kind="count"),
            Column(key="share", label="Share", kind="share"),
        ]
        for each in items:
            if isinstance(each.options, Statement):
                rows.append(row(item=each.key, n=0, options=each.options))
            else:
                rows += [
                    row(item=each.key, n=each.answered, code=o.code, share=o.share) for o in each.options
                ]
    if rows:
        note = "Shares of the n answers, by code before any reversal. A dash is a code that the item lacks."
        yield Table(
            key="options", title="Use of each option", columns=[ITEM, N, *columns], rows=rows, note=note
        )


def _correlation_rows(sample: Sample, scale: ScaleSummary) -> list[Row]:
    rows = []
    for each in scale.items:
        found = each.correlation
        low = not isinstance(found, Statement) and found.flagged
        rows.append(
            row(
                f"Under {LEAST_ITEM_CORRELATION}" if low else "",
                scale=scale.label,
                item=each.key,
                topic=sample.definition.item(each.key).topic,
                n=found.n,
                r=of(found, lambda figures: figures.r),
            )
        )
    return rows


def _correlations(sample: Sample, measured: Measurement) -> Iterator[Table | Plot]:
    by_scale = {each.name: _correlation_rows(sample, each) for each in measured.scales if len(each.items) > 1}
    if not by_scale:
        return
    main = headline(sample.definition)
    yield from drawable(
        Plot(
            key="item_correlations",
            title=f"Corrected item-scale correlations: {main.label}",
            description="Each item’s correlation with the sum of the scale’s other items.",
            kind="bars",
            x_label="Item",
            y_label="Correlation",
            traces=[trace(main.label, by_scale.get(main.name, []), "item", "r")],
            y_marks={f"Flagged under {LEAST_ITEM_CORRELATION}": LEAST_ITEM_CORRELATION},
        )
    )
    yield Table(
        key="item_correlations",
        title="Corrected item-scale correlations",
        columns=[SCALE, ITEM, TOPIC, N, Column(key="r", label="r")],
        rows=[each for rows in by_scale.values() for each in rows],
        note="Pearson’s r with the sum of the scale’s other items, on forms with an amount for all of them.",
    )
