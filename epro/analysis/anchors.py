"""The global ratings that scores are held against, and which rating goes with which occasion."""

from collections.abc import Iterable
from dataclasses import dataclass

from epro.analysis.observations import Observation, Observed, Subject
from epro.responses.scores.levels import levels_of

NEAREST_DAYS = 7
PAIRING = (
    "Each form is paired with the one from the same visit or, failing that, "
    f"the nearest within {NEAREST_DAYS} days. A diary week counts from its last day."
)


@dataclass(frozen=True)
class Anchor:
    instrument: str
    score: str
    label: str
    # For a rating of change, the level that means none. Otherwise it rates the present state.
    no_change: int | None = None


NYHA = Anchor("nyha-class", "class", "NYHA class")
PGIS = Anchor("pgis", "severity", "PGIS")
PGIC = Anchor("pgic", "change", "PGIC", no_change=4)
ANCHORS = {each.instrument: each for each in (NYHA, PGIS, PGIC)}


def paired(observation: Observation, others: Iterable[Observation]) -> Observation | None:
    """Of two that are equally near, the earlier."""
    scored = [each for each in others if each.scores]
    same_visit = [each for each in scored if each.visit and each.visit == observation.visit]
    near = same_visit or [each for each in scored if abs((each.on - observation.on).days) <= NEAREST_DAYS]
    return min(near, key=lambda each: (abs(each.on - observation.on), each.on), default=None)


def companion(subject: Subject, observation: Observation, instrument: str) -> Observation | None:
    """The participant's form or diary week of another instrument that goes with this observation."""
    theirs = subject.observed.get(instrument, {})
    # A form's baseline repeats one of its occasions, perhaps with scores from an earlier form.
    return paired(observation, (each for each in theirs.values() if not _repeats_a_form(each)))


def _repeats_a_form(observation: Observation) -> bool:
    return observation.key == "baseline" and not any(each.definition.diary for each in observation.sheets)


def level_at(subject: Subject, observation: Observation, anchor: Anchor) -> int | None:
    found = companion(subject, observation, anchor.instrument)
    level = found.scores.get(anchor.score) if found else None
    return None if level is None else round(level)


def level_names(observed: Observed, anchor: Anchor) -> dict[int, str]:
    """Every level in order, by its name in the study's English wording, or else by its code."""
    definition = observed.definitions[anchor.instrument]
    score = definition.score(anchor.score)
    names: dict[float, str] = {}
    for pack in observed.scope.packs.values():
        if pack.language == "en" and pack.wording.definition == definition:
            names = levels_of(pack.wording, score)
    return {
        level: names.get(level, str(level)) for level in range(int(score.minimum), int(score.maximum) + 1)
    }
