"""What a synthetic participant is like, before anything is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from epro.responses.entry.modes import Mode

# Most of an improvement or a decline has happened this long after Day 1.
DAYS_TO_CHANGE = 56


@dataclass(frozen=True)
class Story:
    """One participant. Days are counted from enrolment, which is 0. Severity runs from 0 (well) to 1."""

    name: str
    site: str
    days_enrolled: int
    severity_before: float
    severity_after: float
    screening_days: int = 0
    # The chance of answering a form. The forms that decide the baseline are never left to chance.
    adherence: float = 1.0
    # Forms due on these days are never started, or are started and never sent.
    silent_days: Sequence[int] = ()
    unfinished_days: Sequence[int] = ()
    # On these days, and no others, the answers include the urgent ones.
    urgent_days: Sequence[int] = ()
    # Otherwise each visit stays on its planned day.
    books_visits: bool = True
    language: str = "en"
    # How a visit's forms are given, where the questionnaire allows it; otherwise on the tablet.
    visit_mode: Mode = Mode.TABLET
    # Diary days that are written on paper and keyed in afterwards.
    paper_days: Sequence[int] = ()
    # One question of each form due on these days is declined, where that is allowed.
    declining_days: Sequence[int] = ()
    # What the site and the monitor do, each on its day.
    withdraws_on: int | None = None
    dies_on: int | None = None
    queried_on: int | None = None
    signed_on: int | None = None
    # The interviewer reports having learnt the treatment during the latest interview.
    unblinded_on: int | None = None
    # Otherwise drawn, so that most of those who improve are treated.
    treated: bool | None = None
    # By instrument and item: how much worse than their severity they answer.
    leanings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # Answers on the day a form is due, and leaves what is open now to whoever tries the demo.
    visitor: bool = False
    ends_treatment_on: int | None = None
    fails_screening_on: int | None = None
    transfers_on: int | None = None
    # A clinic's patient has these days' appointments, each booked when the one before is over.
    appointments: Sequence[int] = ()

    def severity(self, day: int) -> float:
        progress = min(max(day - self.screening_days, 0) / DAYS_TO_CHANGE, 1)
        return self.severity_before + (self.severity_after - self.severity_before) * progress
