"""Sorting changes into groups by their direction and size."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence


def change_groups(gains: Iterable[float], cuts: Sequence[float], *, top_is_over: bool) -> dict[str, int]:
    """Counts by label, from best to worst. A gain is positive for the better, and must be free of drift.

    Each cut point starts a group, but with `top_is_over` the last one belongs to the group below it.
    """

    def place(gain: float) -> int:
        if not gain:
            return 0
        size = 1 + bisect_right(cuts, abs(gain)) - (top_is_over and abs(gain) in cuts[-1:])
        return size if gain > 0 else -size

    counts, sizes = Counter(map(place, gains)), list(enumerate(_sizes(cuts, top_is_over), start=1))
    return {
        **{f"Better{words}": counts[size] for size, words in reversed(sizes)},
        "No change": counts[0],
        **{f"Worse{words}": counts[-size] for size, words in sizes},
    }


def _sizes(cuts: Sequence[float], top_is_over: bool) -> list[str]:
    if not cuts:
        return [""]
    sizes = []
    for low, high in zip([0, *cuts], cuts, strict=False):
        if top_is_over and high == cuts[-1]:
            sizes.append(f"{low:g} to {high:g}" if low else f"{high:g} or less")
        else:
            sizes.append(f"{low:g} to under {high:g}" if low else f"under {high:g}")
    sizes.append(f"over {cuts[-1]:g}" if top_is_over else f"{cuts[-1]:g} or more")
    return [f" by {size}" for size in sizes]
