"""Each participant's course of one score, and the groups whose courses are summarised."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from epro.analysis.observations import BASELINE, Observation, Occasion, Subject
from epro.instruments.definition import Definition, Score


@dataclass(frozen=True, slots=True)
class Course:
    subject: Subject
    baseline: float | None
    # By occasion, only after Day 1.
    values: dict[str, float]
    changes: dict[str, float]


@dataclass(frozen=True)
class Group:
    # None for everyone together.
    arm: str | None
    courses: Sequence[Course]

    @property
    def label(self) -> str:
        return "All" if self.arm is None else self.arm

    def changes(self, visit: Occasion) -> list[float]:
        return [each.changes[visit.key] for each in self.courses if visit.key in each.changes]

    def baselines(self, visit: Occasion) -> list[float]:
        """Of those who have a change at the visit."""
        paired = (each.baseline for each in self.courses if visit.key in each.changes)
        return [baseline for baseline in paired if baseline is not None]


@dataclass(frozen=True)
class Focus:
    """What every section of one report is about."""

    definition: Definition
    score: Score
    threshold: float | None
    visits: list[Occasion]
    main: Occasion
    # Both are empty unless the report is by arm.
    arms: tuple[str, ...]
    control: str

    @property
    def better(self) -> int:
        """The sign of a change for the better."""
        return 1 if self.score.higher_is == "better" else -1

    @property
    def change_axis(self) -> str:
        return f"Change in {self.score.label} ({'higher' if self.better > 0 else 'lower'} is better)"

    def gains(self, group: Group, visit: Occasion) -> list[float]:
        return [self.better * change for change in group.changes(visit)]

    def groups(self, courses: Sequence[Course]) -> list[Group]:
        by_arm = (Group(arm, [each for each in courses if each.subject.arm == arm]) for arm in self.arms)
        return [Group(None, courses), *by_arm]


def plotted(groups: list[Group]) -> list[Group]:
    """The arms if there are any, and otherwise everyone."""
    return groups[1:] or groups


def after_day_one(subject: Subject, instrument: str) -> Iterator[Observation]:
    """Without a form that stands in as the baseline."""
    for each in subject.observed.get(instrument, {}).values():
        if each.key != BASELINE and not each.stands_in and subject.is_after_day_one(each.on):
            yield each


def as_stored(subject: Subject, instrument: str, score: str) -> Course:
    """The same scores and changes as in the participant's report and in exports."""
    later = list(after_day_one(subject, instrument))
    return Course(
        subject,
        subject.baseline(instrument, score),
        {each.key: each.scores[score] for each in later if score in each.scores},
        {each.key: each.change[score] for each in later if score in each.change},
    )
