"""The coded records that every format is made from. They hold no identity and no link."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Generic, NamedTuple, TypeVar

from epro.conduct.course.unreached import last_day_of
from epro.instruments.definition import Definition
from epro.responses.models import Assessment, Response
from epro.responses.scores.results import Results
from epro.schedule.days import study_day
from epro.schedule.protocol import Protocol
from epro.studies.models import Occurrence, Participant, Site, StatusChange, Transfer, WordingPack
from epro.studies.site_history import site_on

Item = TypeVar("Item")
_Status = Participant.Status


class CodedAnswer(NamedTuple):
    item: str
    status: str
    value: int | None = None
    counts_as: int | None = None
    label: str = ""
    text: str = ""
    reason: str = ""
    corrected: bool = False
    id: int | None = None
    reading: str = ""
    marks: str = ""
    quoted: str = ""


class CodedScore(NamedTuple):
    name: str
    value: float | None
    reason: str
    imputed: bool = False
    missing_rule: str = ""
    is_baseline: bool = False
    baseline: float | None = None
    change: float | None = None
    label: str = ""
    # Their baseline was answered after Day 1, and stands in because there is no other.
    late_baseline: bool = False
    since_last: float | None = None


class CodedEntry(NamedTuple):
    """An audit entry, with `old` and `new` as JSON."""

    chain: str
    number: int
    at: datetime
    actor_kind: str
    actor_id: int | None
    actor: str
    action: str
    record: str
    record_id: int | None
    old: str
    new: str
    reason: str
    seal: str


class CodedSignature(NamedTuple):
    id: int
    staff_id: int
    name: str
    meaning: str
    at: datetime
    digest: str
    # False once the record is no longer what was signed.
    valid: bool


class CodedCorrection(NamedTuple):
    """One answer that a correction changed or, with no item, a response that was voided."""

    instrument: str
    visit: str
    occasion: str
    date: date
    assessment_id: int
    response_id: int
    kind: str
    record_id: int
    at: datetime
    made_by: str
    ground: str
    reason: str
    item: str = ""
    old_status: str = ""
    old_value: int | None = None
    old_text: str = ""
    new_status: str = ""
    new_value: int | None = None
    new_text: str = ""


class CodedClass(NamedTuple):
    """The core lab's class for one completed interview."""

    instrument: str
    visit: str
    occasion: str
    date: date
    assessment_id: int
    response_id: int
    nyha_class: int | None
    reason: str
    decided_by: str
    decided_at: datetime | None
    unblinded: bool
    unblinded_when: str
    is_baseline: bool
    baseline: int | None
    change: int | None


class CodedGrade(NamedTuple):
    instrument: str
    visit: str
    occasion: str
    date: date
    assessment_id: int
    response_id: int
    round: str
    grader: str
    nyha_class: int
    graded_at: datetime


@dataclass(frozen=True)
class OnDemand(Generic[Item]):
    """Costs nothing until it is read, and can be read again."""

    read: Callable[[], Iterable[Item]]

    def __iter__(self) -> Iterator[Item]:
        return iter(self.read())


def event_of_visit(protocol: Protocol, key: str) -> str:
    """The key of the event that a visit counts from, if it does."""
    behind = next((protocol.event_behind(each.due) for each in protocol.visits if each.key == key), None)
    return behind.key if behind else ""


def occasion_of(assessment: Assessment) -> str:
    """Its name in the schedule. A visit that repeats with an event has its occurrence's number too."""
    return f"{assessment.label} ({assessment.occurrence})" if assessment.occurrence else assessment.label


@dataclass(frozen=True)
class Course:
    """What happened to a participant. Rows are in order of entry, with those undone or cancelled."""

    statuses: Sequence[StatusChange] = ()
    occurrences: Sequence[Occurrence] = ()
    transfers: Sequence[Transfer] = ()
    # Every code that they have had, ending with the present one.
    codes: Sequence[str] = ()
    # The coded ones that have a value, by key.
    details: Mapping[str, str] = field(default_factory=dict)
    # The code of the record of their last screening.
    screened_before: str = ""

    @property
    def standing_statuses(self) -> list[StatusChange]:
        return [each for each in self.statuses if not each.undone_at]

    @property
    def present_status(self) -> StatusChange | None:
        return next(reversed(self.standing_statuses), None)

    @property
    def last_day(self) -> date:
        """Whatever is dated after it never happened."""
        return last_day_of(self.statuses)

    @property
    def former_codes(self) -> list[str]:
        return list(dict.fromkeys(code for code in self.codes if code != self.codes[-1]))


@dataclass(slots=True)
class Form:
    """An assessment. Only one that is completed, partial or missed has answers and scores."""

    assessment: Assessment
    # Completed or partial; never a draft.
    response: Response | None
    pack: WordingPack | None
    definition: Definition
    week: str
    entered_by: str
    overlaps: bool
    reason: str
    answers: list[CodedAnswer]
    scores: list[CodedScore]

    @property
    def on(self) -> date:
        return self.response.answered_on if self.response else self.assessment.due_on


@dataclass(frozen=True, eq=False)
class Record:
    """Everything about one participant that the filters let through, as it stood at the cut."""

    # With no Day 1 if they left before it.
    participant: Participant
    forms: list[Form]
    results: list[Results]
    # Read on demand, so that a format with no audit trail does not pay for it.
    entries: Iterable[CodedEntry]
    # Empty if none is allocated, and None if whoever asked may not see it.
    arm: str | None = None
    # The date of a withdrawal, loss or death. `participant.status` says which.
    ended_on: date | None = None
    # Oldest first, and likewise read on demand.
    signatures: Iterable[CodedSignature] = ()
    corrections: Iterable[CodedCorrection] = ()
    # By response id, oldest interview first.
    central_classes: Mapping[int, CodedClass] = field(default_factory=dict)
    # Empty if whoever asked may not see them.
    single_grades: Iterable[CodedGrade] = ()
    course: Course = field(default_factory=Course)
    # By id, with every site that they have been at.
    sites: Mapping[int, Site] = field(default_factory=dict)
    # It stands for the participant in every export, also after their code is corrected.
    lasting_key: str = ""

    def site_on(self, on: date, at: datetime | None = None) -> Site:
        if not self.course.transfers:
            return self.participant.site
        return self.sites[site_on(self.participant, self.course.transfers, on, at)]

    def site_of(self, form: Form) -> Site:
        """Where it was given, or else due."""
        if not self.course.transfers:
            return self.participant.site
        return self.site_on(form.on, form.response.started_at if form.response else form.assessment.opens_at)

    @property
    def never_took_part(self) -> str:
        """The status that says so, if any: a screen failure or an enrolment in error. A death may follow."""
        living = [each.status for each in self.course.standing_statuses if each.status != _Status.DIED]
        return (
            living[-1] if living and living[-1] in (_Status.SCREEN_FAILURE, _Status.ENROLLED_IN_ERROR) else ""
        )

    def study_day(self, on: date) -> int | None:
        day_one = self.participant.day_one
        return study_day(day_one, on) if day_one else None
