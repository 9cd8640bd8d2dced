"""Formatting scores and their changes. Nothing rounded here is ever compared or stored."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile
from math import floor

from epro.instruments.definition import Score
from epro.instruments.exact import as_fraction, difference
from epro.responses.models import Response
from epro.responses.scores.results import CLOSED_WITHOUT_SEND, NOT_TIME_STAMPED, Point, Series

MINUS = "−"
NO_VALUE = "–"
LATE_BASELINE = "late baseline"
# Enough to tell any two different floats of a score's size apart.
_MOST_PLACES = 20
_MARKED_MODES = (Response.Mode.SURROGATE, Response.Mode.IMPORTED, Response.Mode.PAPER)


@dataclass(frozen=True)
class MarkedWeek(Point):
    day_marks: tuple[str, ...] = ()


def number_text(value: float, places: int = 1) -> str:
    """Halves round away from zero, so that a rise and a fall of one size look alike."""
    digits = Decimal(int(_size(value, places) * 10**places)).scaleb(-places)
    return f"{MINUS if value < 0 and digits else ''}{digits:f}"


def exact_text(value: float) -> str:
    """A threshold or the end of a range, as its author wrote it."""
    return f"{Decimal(repr(value)).normalize():f}".replace("-", MINUS)


def is_yes_or_no(score: Score) -> bool:
    return score.weekly == "any"


def score_text(series: Series, value: float | None) -> str:
    if value is None:
        return NO_VALUE
    if is_yes_or_no(series.score):
        return "Yes" if value else "No"
    return series.levels.get(value) or number_text(value, _places(series))


def range_text(score: Score) -> str:
    """For example "0 to 105, lower is better"."""
    if is_yes_or_no(score):
        return "on any day of the week"
    better = "higher" if score.higher_is == "better" else "lower"
    return f"{exact_text(score.minimum)} to {exact_text(score.maximum)}, {better} is better"


def scale_text(series: Series) -> str:
    """The range, by the names of its ends where it has them."""
    if not series.levels:
        return range_text(series.score)
    ends = [series.levels[min(series.levels)], series.levels[max(series.levels)]]
    best, worst = ends if series.score.higher_is == "worse" else ends[::-1]
    return f"{best} (best) to {worst} (worst)"


def change_text(series: Series, change: float | None) -> str:
    """The signed change, with more decimals where rounding would carry it across the threshold or to 0."""
    if change is None:
        return NO_VALUE
    if change == 0:
        return number_text(0, _places(series))
    return (MINUS if change < 0 else "+") + _amount(series, change)


def change_in_words(series: Series, change: float) -> str:
    """For example "12 points better, a meaningful change (5 or more)"."""
    return ", ".join(filter(None, [movement_text(series, change), threshold_text(series, change)]))


def movement_text(series: Series, change: float) -> str:
    if change == 0:
        return "No change"
    if is_yes_or_no(series.score):
        return "Now reported" if change > 0 else "No longer reported"
    amount = _amount(series, change)
    unit = "level" if series.levels else "point"
    return f"{amount} {unit}{'' if amount == '1' else 's'} {series.direction(change)}"


def threshold_text(series: Series, change: float) -> str:
    """Empty when nothing changed or the score has no threshold."""
    if change == 0 or series.threshold is None:
        return ""
    verdict = "a meaningful change" if series.is_meaningful(change) else "less than a meaningful change"
    return f"{verdict} ({exact_text(series.threshold)} or more)"


def change_since_last(series: Series) -> tuple[Point, float] | None:
    """The score before the latest one, passing over gaps, and the change since then."""
    scored = [(point, point.value) for point in series.points if point.value is not None]
    if len(scored) < 2:
        return None
    (before, old), (_, new) = scored[-2:]
    return before, difference(new, old)


def shown_change(series: Series, point: Point) -> float | None:
    """From baseline or, in a study that has none, from last time."""
    if series.compares_with == "baseline":
        return point.change
    # A rating of change is read as it stands.
    return point.since_last if series.has_baseline else None


def point_before(series: Series, point: Point) -> Point | None:
    """The last score before `point`, passing over gaps."""
    earlier = takewhile(lambda each: each is not point, series.points)
    return next((each for each in reversed(list(earlier)) if each.value is not None), None)


def yardstick(series: Series, point: Point | None) -> Point | None:
    """What `point` is read against: the baseline or, in a study that has none, the score before it."""
    if series.compares_with == "baseline":
        return series.baseline
    return point_before(series, point) if point and series.has_baseline else None


def yardstick_name(series: Series) -> str:
    return "baseline" if series.compares_with == "baseline" else "last time"


def marks_of(point: Point) -> list[str]:
    """What a reader must know before trusting this value."""
    marks = {"imputed": point.imputed, "overlapping": point.overlaps, "provisional": point.provisional}
    marks |= dict.fromkeys(response_marks(point.response) if point.response else (), True)
    marks |= dict.fromkeys(point.day_marks if isinstance(point, MarkedWeek) else (), True)
    marks[NOT_TIME_STAMPED] = bool(point.unstamped)
    marks[CLOSED_WITHOUT_SEND] = bool(point.closed_without_send)
    marks[LATE_BASELINE] = point.late_baseline
    return [mark for mark, applies in marks.items() if applies]


def response_marks(response: Response) -> list[str]:
    marks = ["corrected"] if response.corrected_at else []
    return [*marks, response.mode] if response.mode in _MARKED_MODES else marks


def _size(value: float, places: int) -> Fraction:
    return Fraction(floor(abs(as_fraction(value)) * 10**places + Fraction(1, 2)), 10**places)


def _places(series: Series) -> int:
    """The same for a whole series, so that its figures line up."""
    score = series.score
    if score.weekly != "mean" and all(point.value is None or point.value % 1 == 0 for point in series.points):
        return 0
    return 2 if score.maximum - score.minimum <= 2 else 1


def _amount(series: Series, change: float) -> str:
    for places in range(_places(series), _MOST_PLACES):
        shown = float(_size(change, places))
        if shown and series.is_meaningful(shown) == series.is_meaningful(change):
            break
    return number_text(abs(change), places)
