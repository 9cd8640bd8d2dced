"""Where numbers and names fall along an axis, from 0 to 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

from epro.reports.presenting import number_text

# Absorbs the error of dividing one float by another.
_SLACK = 1e-9


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def share(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), 0), 1)


def number_axis(values: Sequence[float], *, exact: bool = False, most_steps: int = 7) -> Axis:
    """Covers `values`, and unless `exact` runs on to round numbers."""
    low, high = min(values), max(values)
    if high - low <= _SLACK * max(abs(low), 1):
        low, high = low - (low != 0), high + 1
    power = floor(log10((high - low) / most_steps))
    step = next(
        size for each in (1, 2, 5, 10) if (high - low) / (size := each * 10.0**power) <= most_steps + _SLACK
    )
    if all(float(value).is_integer() for value in values) and high - low > 1:
        step = max(step, 1)
    if not exact:
        low, high = floor(low / step + _SLACK) * step, ceil(high / step - _SLACK) * step
    places = max(0, -floor(log10(step) + _SLACK))
    steps = range(ceil(low / step - _SLACK), floor(high / step + _SLACK) + 1)
    return Axis(low, high, [(each * step, number_text(each * step, places)) for each in steps])


def name_axis(names: Sequence[str]) -> Axis:
    return Axis(-0.5, len(names) - 0.5, list(enumerate(names)))
