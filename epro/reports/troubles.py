"""The items that trouble the participant most, and those that got worse since last time."""

from dataclasses import dataclass
from datetime import timedelta
from statistics import fmean

from epro.display.drawing import shortened
from epro.display.scores import is_yes_or_no, number_text
from epro.instruments.definition import Definition, Item
from epro.reports.answers import Coded, Form
from epro.responses.scores.levels import level_item
from epro.responses.scores.results import Results
from epro.schedule.days import spell

# Shares of the way from an item's best answer to its worst.
LEAST_TROUBLE, LEAST_WORSENING = 0.5, 0.1
# Answers this much older than the newest ones are dated, and listed after them.
RECENT = timedelta(days=28)


@dataclass(frozen=True)
class Trouble:
    topic: str
    words: str
    source: str
    share: float
    # A true-or-false answer is always at an end of its scale, so it would crowd out the others.
    graded: bool
    recent: bool


@dataclass(frozen=True)
class _Level:
    item: Item
    share: float
    words: str
    unit: str


def troubles_of(every: list[tuple[Results, list[Form]]]) -> tuple[list[Trouble], list[Trouble]]:
    """The worst items and the worsened ones, each with the largest first."""
    worst, worse = [], []
    answered = [found[-2:] for results, forms in every if (found := _occasions(results, forms))]
    for occasions in answered:
        *earlier, latest = map(_levels, occasions)
        last = occasions[-1][-1].response
        recent = max(each[-1][-1].response.answered_on for each in answered) - last.answered_on <= RECENT
        source = last.definition.short_name + ("" if recent else f", {spell(last.answered_on)}")
        for key, now in latest.items():
            graded = now.item.scale[1] - now.item.scale[0] > 1
            if now.share >= LEAST_TROUBLE:
                worst.append(Trouble(now.item.topic, now.words + now.unit, source, now.share, graded, recent))
            before = earlier[0].get(key) if earlier else None
            if before and before.item.scale == now.item.scale:
                rise = round(now.share - before.share, 9)
                if rise >= LEAST_WORSENING:
                    words = f"{before.words} to {now.words}{now.unit}"
                    worse.append(Trouble(now.item.topic, words, source, rise, graded, recent))
    for listed in (worst, worse):
        listed.sort(key=lambda each: (not each.recent, not each.graded, -each.share))
    return worst, worse


def _occasions(results: Results, forms: list[Form]) -> list[list[Form]]:
    """Each form, or the days of each diary week that has a score."""
    sent = [form for form in forms if form.sent]
    if not results.definition.diary:
        return [[form] for form in sent]
    points = results.headline.points if results.headline else []
    weeks = [set(point.week.dates) for point in points if point.week and point.value is not None][-2:]
    by_week = ([form for form in sent if form.response.answered_on in week] for week in weeks)
    return [days for days in by_week if days]


def _levels(forms: list[Form]) -> dict[str, _Level]:
    definition, levels = forms[-1].response.definition, {}
    for key, rising_is_worse in _directions(definition).items():
        item = definition.item(key)
        answers = [form.answers[key] for form in forms if key in form.answers]
        counted = (each.item.counts_as(each.value) for each in answers if each.value is not None)
        amounts, (least, most) = [each for each in counted if each is not None], item.scale
        if not amounts or least == most:
            continue
        share = (fmean(amounts) - least) / (most - least)
        words = (number_text(fmean(amounts)), f" of {most}") if definition.diary else _words(answers[0])
        levels[key] = _Level(item, share if rising_is_worse else 1 - share, *words)
    return levels


def _words(answer: Coded) -> tuple[str, str]:
    item = answer.item
    if item.kind == "number" or item.unlabelled_codes:
        return str(answer.value), f" of {item.maximum if item.kind == 'number' else max(item.codes)}"
    return f"“{shortened(answer.words, 32)}”", ""


def _directions(definition: Definition) -> dict[str, bool]:
    """Only a score says which end of an item is bad. One that is itself a score is reported as such."""
    found: dict[str, bool] = {}
    for score in definition.scores:
        rule = score.rule
        if not rule.items or is_yes_or_no(score) or level_item(definition, score):
            continue
        turned = bool(rule.rescale_from and rule.rescale_from[0] > rule.rescale_from[1])
        for key, weight in zip(rule.items, rule.exact_weights, strict=True):
            if weight:
                found.setdefault(key, (score.higher_is == "worse") ^ turned ^ (weight < 0))
    return {item.key: found[item.key] for item in definition.items if item.key in found}
