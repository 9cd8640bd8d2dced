"""Who is in a retest, and between which two occasions."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from epro.analysis.anchors import ANCHORS, Anchor, companion, level_at
from epro.analysis.measurement.choices import Choices
from epro.analysis.observations import BASELINE, Observation, Observed, Occasion, Subject

Pair = tuple[Observation, Observation]


@dataclass(frozen=True)
class Pairs:
    first: Occasion
    second: Occasion
    # Participants with scores on both occasions, before any are left out for having changed.
    with_both: int
    kept: list[Pair]

    @property
    def days_apart(self) -> float:
        return median(abs((second.on - first.on).days) for first, second in self.kept)


def pairs_of(observed: Observed, choices: Choices) -> Pairs | None:
    """None where the questionnaire has only one occasion."""
    occasions = sorted(observed.occasions[choices.instrument], key=lambda each: each.order)
    if chosen := [each for each in occasions if each.key in (choices.retest_first, choices.retest_second)]:
        return _between(observed, choices, *chosen)
    # Baseline may be the same form as the occasion beside it, so the next but one is a neighbour too.
    neighbours = [*pairwise(occasions), *zip(occasions, occasions[2:], strict=False)]
    candidates = [_between(observed, choices, *each) for each in neighbours]
    most = max((len(each.kept) for each in candidates), default=0)
    if not most:
        return max(candidates, key=lambda each: each.with_both, default=None)
    return min((each for each in candidates if 2 * len(each.kept) >= most), key=_likely_change)


def _likely_change(pairs: Pairs) -> tuple[bool, int, int]:
    """Least before treatment, then over the fewest weeks, then late on, when its effect has settled."""
    return pairs.second.order > 0, round(pairs.days_apart / 7), -pairs.second.order


def _between(observed: Observed, choices: Choices, first: Occasion, second: Occasion) -> Pairs:
    both = list(_with_both(observed, choices.instrument, first, second))
    anchor = ANCHORS.get(choices.stable)
    kept = [pair for subject, pair in both if not anchor or _unchanged(subject, pair, anchor)]
    return Pairs(first, second, len(both), kept)


def _with_both(
    observed: Observed, instrument: str, first: Occasion, second: Occasion
) -> Iterator[tuple[Subject, Pair]]:
    for subject in observed.subjects:
        one, other = subject.at(instrument, first.key), subject.at(instrument, second.key)
        if one and other and one.scores and other.scores and not _overlap(one, other):
            yield subject, (one, other)


def _overlap(one: Observation, other: Observation) -> bool:
    """A form agrees perfectly with itself. A baseline may also take a score from an earlier form."""
    if any(mine is theirs for mine in one.sheets for theirs in other.sheets):
        return True
    return any(
        earlier.key != BASELINE and earlier.on <= baseline.on and _borrows(baseline, earlier)
        for baseline, earlier in ((one, other), (other, one))
        if baseline.key == BASELINE
    )


def _borrows(baseline: Observation, earlier: Observation) -> bool:
    sheet = baseline.sheets[-1]
    return not sheet.definition.diary and any(
        sheet.scores.get(name) is None and earlier.scores.get(name) == value
        for name, value in baseline.scores.items()
    )


def _unchanged(subject: Subject, pair: Pair, anchor: Anchor) -> bool:
    before, after = (level_at(subject, each, anchor) for each in pair)
    if anchor.no_change is not None:
        return after == anchor.no_change and before in (None, anchor.no_change)
    one, other = (companion(subject, each, anchor.instrument) for each in pair)
    return after is not None and before == after and one is not other


def stable_rule(anchor: Anchor) -> str:
    if anchor.no_change is None:
        return f"whose {anchor.label} was the same on both occasions"
    return f"whose {anchor.label} said “no change” on the second occasion, and on the first if it was asked"
