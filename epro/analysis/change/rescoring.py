"""Courses scored again from the answers, by another rule. Baseline is scored and chosen again too."""

from collections.abc import Callable
from functools import cache

from epro.analysis.change.courses import Course
from epro.analysis.change.leaving_out import items_behind, scorer_without, scores_behind
from epro.analysis.observations import BASELINE, Observation, Sheet, Subject
from epro.instruments.definition import Definition
from epro.instruments.exact import difference
from epro.instruments.scoring import MissingRule
from epro.instruments.weekly import weekly_scores
from epro.schedule.baseline import baseline_among

_Cells = tuple[int | str, ...]


class Rescoring:
    def __init__(self, definition: Definition, score: str, missing: MissingRule, leave_out: str = "") -> None:
        self.definition = definition.model_copy(update={"scores": (definition.score(score),)})
        self.score, self.missing, self.leave_out = score, missing, leave_out
        # By id, because hashing a definition costs more than scoring a form.
        self._by_version: dict[int, Callable[[_Cells], float | None]] = {}

    def course(self, subject: Subject) -> Course:
        theirs = subject.observed.get(self.definition.id, {})
        scored = [(each, value) for each in theirs.values() if (value := self._value(each)) is not None]
        chosen = self._baseline(subject, [each for each, _ in scored])
        baseline = next((value for each, value in scored if each is chosen), None)
        values = {
            each.key: value
            for each, value in scored
            if each is not chosen and each.key != BASELINE and subject.is_after_day_one(each.on)
        }
        changes = {} if baseline is None else {key: difference(v, baseline) for key, v in values.items()}
        return Course(subject, baseline, values, changes)

    def _baseline(self, subject: Subject, scored: list[Observation]) -> Observation | None:
        """One of `scored`, which come in order of date after any that is marked as the baseline."""
        if not self.definition.at_baseline:
            return None
        others = [each for each in scored if each.key != BASELINE]
        if not subject.uses_day_one:
            return next(iter(others), None)
        if self.definition.diary:
            return next((each for each in scored if each.key == BASELINE), None)
        found = baseline_among([each.on for each in others], subject.day_one, subject.late_days)
        return None if found is None else others[found]

    def _value(self, observation: Observation) -> float | None:
        values = [self._of_sheet(sheet) for sheet in observation.sheets]
        if self.definition.diary:
            return weekly_scores(self.definition, [{self.score: each} for each in values])[self.score].value
        return values[0] if values else None

    def _of_sheet(self, sheet: Sheet) -> float | None:
        version = id(sheet.definition)
        if version not in self._by_version:
            self._by_version[version] = self._scorer(sheet.definition)
        return self._by_version[version](sheet.cells)

    def _scorer(self, definition: Definition) -> Callable[[_Cells], float | None]:
        """A form is scored by the version that it was given in, and each set of answers only once."""
        if all(each.name != self.score for each in definition.scores):
            return lambda cells: None
        needed = definition.model_copy(update={"scores": scores_behind(definition, self.score)})
        score_form = scorer_without(needed, self.leave_out, self.missing)
        used = items_behind(definition, self.score) - {self.leave_out}
        used |= {item.ask_if.item for item in definition.items if item.ask_if}
        places = {item.key: place for place, item in enumerate(definition.items) if item.key in used}

        @cache
        def from_used(*cells: int | str) -> float | None:
            answers = {key: cell for key, cell in zip(places, cells, strict=True) if isinstance(cell, int)}
            return score_form(answers)[self.score].value

        return lambda cells: from_used(*map(cells.__getitem__, places.values()))
