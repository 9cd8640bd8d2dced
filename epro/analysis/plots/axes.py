"""Where numbers and names fall along an axis, from 0 to 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor

from epro.display.scores import number_text
from epro.display.ticks import SLACK, decimal_places, round_step, ticks_between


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
    if high - low <= SLACK * max(abs(low), 1):
        low, high = low - (low != 0), high + 1
    step = round_step(high - low, most_steps)
    if all(float(value).is_integer() for value in values) and high - low > 1:
        step = max(step, 1)
    if not exact:
        low, high = floor(low / step + SLACK) * step, ceil(high / step - SLACK) * step
    places = decimal_places(step)
    return Axis(low, high, [(each, number_text(each, places)) for each in ticks_between(low, high, step)])


def name_axis(names: Sequence[str]) -> Axis:
    return Axis(-0.5, len(names) - 0.5, list(enumerate(names)))
