"""One questionnaire's items and scores as labelled variables, over every version of it."""

from collections.abc import Iterator, Sequence
from itertools import count

from epro.exports.record_stream.records import CodedAnswer, CodedScore, Form
from epro.exports.scope import Scope
from epro.exports.stat_packages.variables import (
    FIRST_UNSCORED_CODE,
    GAP_LABELS,
    YES_NO,
    Gap,
    Kind,
    Missing,
    Variable,
)
from epro.instruments.definition import Item, Score
from epro.instruments.wording import Wording

_MISSING = {gap: Missing(gap) for gap in Gap}
_NO_ANSWER = {
    "declined": Gap.DECLINED,
    "blank": Gap.BLANK,
    "skipped": Gap.SKIPPED,
    "not_answered": Gap.NOT_ANSWERED,
    "missed": Gap.MISSED,
}
_NO_FORM = {"partial": Gap.NOT_ANSWERED, "missed": Gap.MISSED}
_ITEM_GAPS = {gap.value: GAP_LABELS[gap] for gap in (*_NO_ANSWER.values(), Gap.NOT_IN_VERSION)}
_SCORE_GAPS = {gap.value: GAP_LABELS[gap] for gap in (*_NO_FORM.values(), Gap.NOT_IN_VERSION, Gap.NOT_SCORED)}


class _Answers:
    """`versions` has the item by definition version, newest first."""

    def __init__(self, versions: dict[int, Item], wordings: dict[int, Wording]) -> None:
        self.versions = versions
        newest = next(iter(versions.values()))
        self.key = newest.key
        self.text = Variable(self.key, newest.topic, Kind.TEXT) if newest.kind == "text" else None
        unscored = sorted({code for item in versions.values() for code in item.unscored_codes})
        self.unscored = dict(zip(unscored, map(Missing, count(FIRST_UNSCORED_CODE)), strict=False))
        if self.text:
            # Text has no missing values, so a second variable says why there is none.
            label = f"Answered: {newest.topic}"
            self.coded = Variable(f"{self.key}_status", label, Kind.CATEGORY, {1: "Given"}, _ITEM_GAPS)
            return
        words = self._words(wordings, scored=False)
        self.coded = Variable(
            self.key,
            newest.topic,
            Kind.RANK if newest.kind == "choice" else Kind.WHOLE,
            self._words(wordings, scored=True),
            _ITEM_GAPS
            | {
                each.number: f"{words.get(code, 'No amount')} (code {code})"
                for code, each in self.unscored.items()
            },
            least=min(min(item.codes or item.scale) for item in versions.values()),
        )

    def _words(self, wordings: dict[int, Wording], *, scored: bool) -> dict[int, str]:
        """Where versions of the definition word a code differently, its label gives each."""
        found: dict[int, dict[str, int]] = {}
        for version, item in self.versions.items():
            wording = wordings.get(version)
            for code in item.codes or item.scale:
                if wording and wording.has_label(item, code) and (code not in item.unscored_codes) == scored:
                    found.setdefault(code, {}).setdefault(wording.label(item, code), version)
        return {
            code: " / ".join(
                f"v{version}: {text}" if len(texts) > 1 else text for text, version in texts.items()
            )
            for code, texts in found.items()
        }

    def add(self, form: Form, answer: CodedAnswer | None) -> None:
        item = self.versions.get(form.definition.version)
        value: object
        if form.assessment.status == "missed" and not form.response:
            value = _MISSING[Gap.MISSED]
        elif not (item and answer):
            value = _MISSING[Gap.NOT_IN_VERSION]
        elif answer.status != "given":
            value = _MISSING[_NO_ANSWER[answer.status]]
        elif answer.value is None:
            value = 1 if self.text else None
        else:
            value = self.unscored[answer.value] if answer.value in item.unscored_codes else answer.value
        self.coded.values.append(value)
        if self.text:
            self.text.values.append(answer.text if item and answer else "")


class _Scores:
    def __init__(self, newest_first: Sequence[Score], name: str, *, compared: bool) -> None:
        self.key, label = newest_first[0].name, newest_first[0].label
        score = newest_first[0]
        described = f"{label} ({score.minimum:g} to {score.maximum:g}, higher is {score.higher_is})"
        least = min(each.minimum for each in newest_first)
        self.score = Variable(name, described, Kind.DECIMAL, missing=_SCORE_GAPS, least=least)
        self.details = {"imputed": Variable(f"{name}_imputed", f"Imputed: {label}", Kind.CATEGORY, YES_NO)}
        # They come after the released variables.
        self.later: dict[str, Variable] = {}
        if compared:
            late = Variable(
                f"{name}_late_baseline", f"Baseline is after Day 1: {label}", Kind.CATEGORY, YES_NO
            )
            since = Variable(f"{name}_since_last", f"Change since the last form: {label}", Kind.DECIMAL)
            self.later = {"late_baseline": late, "since_last": since}
            self.details["baseline"] = Variable(f"{name}_baseline", f"Baseline: {label}", Kind.DECIMAL)
            self.details["change"] = Variable(
                f"{name}_change", f"Change from baseline: {label}", Kind.DECIMAL
            )

    def add(self, form: Form, score: CodedScore | None) -> None:
        if score and score.value is not None:
            self.score.values.append(score.value)
            if score.label and score.value == int(score.value):
                self.score.labels.setdefault(int(score.value), score.label)
        else:
            gap = _NO_FORM.get(form.assessment.status, Gap.NOT_SCORED if score else Gap.NOT_IN_VERSION)
            self.score.values.append(_MISSING[gap])
        for field, variable in (*self.details.items(), *self.later.items()):
            variable.values.append(getattr(score, field) if score else None)


class WideVariables:
    def __init__(self, scope: Scope, instrument: str) -> None:
        newest_first = scope.definitions[instrument][::-1]
        # A key that is text in one version and coded in another needs two variables.
        items: dict[tuple[str, bool], dict[int, Item]] = {}
        scores: dict[str, list[Score]] = {}
        for definition in newest_first:
            for item in definition.items:
                items.setdefault((item.key, item.kind == "text"), {})[definition.version] = item
            for score in definition.scores:
                scores.setdefault(score.name, []).append(score)
        wordings, keys = _wordings(scope, instrument), {key for key, _ in items}
        compared = any(each.at_baseline and not each.diary for each in newest_first)
        self._answers = [_Answers(versions, wordings) for versions in items.values()]
        self._scores = [
            _Scores(versions, f"score_{name}" if name in keys else name, compared=compared)
            for name, versions in scores.items()
        ]

    def add(self, form: Form) -> None:
        answers = {answer.item: answer for answer in form.answers}
        for item in self._answers:
            item.add(form, answers.get(item.key))
        scores = {score.name: score for score in form.scores}
        for score in self._scores:
            score.add(form, scores.get(score.key))

    def results(self) -> Iterator[Variable]:
        """Those named by the definition. Items stay side by side, so that `q1 TO q21` means the items."""
        yield from (item.text or item.coded for item in self._answers)
        yield from (score.score for score in self._scores)

    def details(self) -> Iterator[Variable]:
        yield from (item.coded for item in self._answers if item.text)
        for score in self._scores:
            yield from score.details.values()

    def later_details(self) -> Iterator[Variable]:
        for score in self._scores:
            yield from score.later.values()


def _wordings(scope: Scope, instrument: str) -> dict[int, Wording]:
    """By definition version, its newest wording: in English, like the topics, if there is one."""
    packs = [pack for pack in scope.packs.values() if pack.questionnaire.instrument == instrument]
    packs.sort(key=lambda pack: (pack.language.split("-")[0] == "en", not pack.stand_in, pack.version))
    return {pack.questionnaire.version: pack.wording for pack in packs}
