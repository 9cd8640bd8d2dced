"""The coded records that every format is made from. They hold no identity and no link."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Generic, NamedTuple, TypeVar

from epro.instruments.definition import Definition
from epro.responses.models import Assessment, Response
from epro.responses.scores.results import Results
from epro.schedule.days import study_day
from epro.studies.models import Participant, WordingPack

Item = TypeVar("Item")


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

    def study_day(self, on: date) -> int | None:
        day_one = self.participant.day_one
        return study_day(day_one, on) if day_one else None
