"""Which form's score is the baseline. A diary's is the week before Day 1: see weeks.py."""

from collections.abc import Sequence
from datetime import date


def baseline_among(dates: Sequence[date], day_one: date | None, late_days: int = 0) -> int | None:
    """Its place in `dates`, which are those of the scores, in order.

    It is the last by Day 1 or, only if there is none, the first within `late_days` after it.
    """
    if not day_one or not dates:
        return None
    if in_time := sum(on <= day_one for on in dates):
        return in_time - 1
    return 0 if (dates[0] - day_one).days <= late_days else None
