"""Round numbers to mark along an axis, for trend charts and report plots alike."""

from math import ceil, floor, log10

# Absorbs the error of dividing one float by another.
SLACK = 1e-9


def round_step(span: float, most_steps: float) -> float:
    """The smallest step of 1, 2 or 5 times a power of ten that crosses `span` in `most_steps`."""
    power = floor(log10(span / most_steps))
    return next(size for each in (1, 2, 5, 10) if span / (size := each * 10.0**power) <= most_steps + SLACK)


def ticks_between(low: float, high: float, step: float) -> list[float]:
    """The multiples of a round `step`, ends included. Three steps of 0.1 give exactly 0.3."""
    numbers = range(ceil(low / step - SLACK), floor(high / step + SLACK) + 1)
    return [round(number * step, decimal_places(step)) for number in numbers]


def decimal_places(step: float) -> int:
    return max(0, -floor(log10(step) + SLACK))
