"""The one form of each participant that the cross-sectional figures are made from."""

from collections import Counter
from dataclasses import dataclass

from epro.analysis.measurement.choices import FIRST, Choices
from epro.analysis.observations import BASELINE, Observation, Observed, Occasion, Sheet, Subject
from epro.instruments.definition import Definition, Score


@dataclass(frozen=True)
class Case:
    subject: Subject
    observation: Observation
    # Of a diary week, the last completed day: one person's days are not independent cases.
    sheet: Sheet

    @property
    def given_at(self) -> tuple[str, str]:
        """The site's code and country."""
        return self.sheet.former_site or (self.subject.site, self.subject.country)

    def score(self, score: Score) -> float | None:
        daily = self.sheet.definition.diary and not score.weekly
        return (self.sheet.scores if daily else self.observation.scores).get(score.name)


@dataclass(frozen=True)
class Sample:
    definition: Definition
    occasion: Occasion
    cases: list[Case]
    # Participants for whom the occasion passed with no completed form.
    missed: int
    # Forms left out, because their version of the questionnaire has other items or rules.
    other_versions: int

    def scores(self, score: Score) -> list[float | None]:
        return [case.score(score) for case in self.cases]


def sample_of(observed: Observed, choices: Choices) -> Sample:
    instrument = choices.instrument
    occasions = {each.key: each for each in (FIRST, *observed.occasions[instrument])}
    found = [(each, at) for each in observed.subjects if (at := _at(each, instrument, choices.occasion))]
    cases = [Case(subject, at, at.sheets[-1]) for subject, at in found if at.sheets]
    used, versions = (
        Counter(case.sheet.definition.version for case in cases),
        observed.scope.definitions[instrument],
    )
    definition = max(versions, key=lambda each: (used[each.version], each.version))
    alike = {each.version for each in versions if _structure(each) == _structure(definition)}
    kept = [case for case in cases if case.sheet.definition.version in alike]
    return Sample(
        definition, occasions[choices.occasion], kept, len(found) - len(cases), len(cases) - len(kept)
    )


def headline(definition: Definition) -> Score:
    return definition.score(definition.headline) if definition.headline else definition.scores[0]


def _at(subject: Subject, instrument: str, key: str) -> Observation | None:
    if key != FIRST.key:
        return subject.at(instrument, key)
    sent = [each for each in subject.observed.get(instrument, {}).values() if each.sheets]
    return min(sent, key=lambda each: (each.on, each.key == BASELINE), default=None)


def _structure(definition: Definition) -> object:
    return definition.items, [
        (each.name, each.rule, each.minimum, each.maximum) for each in definition.scores
    ]
