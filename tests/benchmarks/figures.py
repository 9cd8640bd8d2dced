"""What a measurement returns, and the table that is printed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    unit: str
    under: float | None = None
    at_least: float | None = None

    @property
    def missed(self):
        too_high = self.under is not None and self.value >= self.under
        return too_high or (self.at_least is not None and self.value < self.at_least)

    @property
    def shown(self):
        return self._with_unit(f"{self.value:,.{int(self.value < 100)}f}")

    @property
    def target(self):
        if self.under is not None:
            return self._with_unit(f"under {self.under:g}")
        return "" if self.at_least is None else self._with_unit(f"at least {self.at_least:g}")

    def _with_unit(self, number):
        return f"{number}{'' if self.unit == '%' else ' '}{self.unit}".strip()


def markdown_table(by_size):
    """A column for each size. A target is met only if it was measured, and holds, at every size."""
    rows = {}
    for size, figures in by_size.items():
        for figure in figures:
            rows.setdefault(figure.work, {})[size] = figure
    lines = [
        ["Work", *(f"{size:,} participants" for size in by_size), "Target", "Result"],
        ["---", *["---:"] * len(by_size), "---", "---"],
    ]
    for work, found in rows.items():
        target = next(iter(found.values())).target
        met = len(found) == len(by_size) and not any(each.missed for each in found.values())
        shown = [found[size].shown if size in found else "failed" for size in by_size]
        lines.append([work, *shown, target, target and ("met" if met else "**missed**")])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
