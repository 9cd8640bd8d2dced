"""The variables of SPSS and Stata datasets, with descriptions for those from the common tables."""

from dataclasses import dataclass, field
from datetime import date, datetime
from enum import Enum, IntEnum, auto

from epro.corelab.models import CLASSES
from epro.schedule.details import Detail


class Kind(Enum):
    TEXT = auto()
    CATEGORY = auto()
    RANK = auto()
    WHOLE = auto()
    DECIMAL = auto()
    DATE = auto()
    TIME = auto()


@dataclass(frozen=True, slots=True)
class Missing:
    """A value that no analysis may count. Each package makes its own code from the number."""

    number: int


class Gap(IntEnum):
    """The numbers are a contract. Those after the last go to an item's codes that are no amount."""

    DECLINED = 1
    BLANK = 2
    SKIPPED = 3
    NOT_ANSWERED = 4
    MISSED = 5
    NOT_IN_VERSION = 6
    NOT_SCORED = 7


FIRST_UNSCORED_CODE = 11
GAP_LABELS = {
    Gap.DECLINED: "Declined",
    Gap.BLANK: "Left blank",
    Gap.SKIPPED: "Skipped by branching",
    Gap.NOT_ANSWERED: "Form started but not sent",
    Gap.MISSED: "Form missed",
    Gap.NOT_IN_VERSION: "Not in this version of the form",
    Gap.NOT_SCORED: "Could not be scored",
}
YES_NO = {0: "No", 1: "Yes"}


@dataclass
class Variable:
    """`name` is what epro calls it, which a package may not allow."""

    name: str
    label: str
    kind: Kind
    labels: dict[int, str] = field(default_factory=dict)
    # By the number of each `Missing` that it can hold.
    missing: dict[int, str] = field(default_factory=dict)
    # No real value is below this.
    least: float = 0
    values: list[object] = field(default_factory=list)


@dataclass(frozen=True)
class Dataset:
    name: str
    label: str
    variables: list[Variable]


_FLAGS = {
    "stand_in": "Wording was a stand-in for the licensed text",
    "overlap": "Completed sooner after the last form than the manual allows",
    "time_stamped": "Dated by the server, not copied from paper or imported",
    "closed_without_send": "Had every answer at closing, and counts although Send was never pressed",
    "provisional": "Some days of the week can still be answered",
    "unblinded": "The interviewer reported having learnt the treatment",
    "is_baseline": "This is the baseline",
    "refiled": "A copy of a response that was filed in the wrong place",
    "by_patient": "Reported by the participant",
    "after_ending": "Dated after participation ended, so it does not count",
}
_COLUMNS = {
    Kind.TEXT: {
        "study": "Study",
        "site": "Site",
        "subject": "Participant's code",
        "country": "Site's country (ISO 3166)",
        "status": "Status",
        "arm": "Treatment arm",
        "time_zone": "Time zone",
        "language": "Language",
        "instrument": "Questionnaire",
        "visit": "Visit's key in the protocol",
        "occasion": "Form's name in the schedule",
        "week": "Diary week",
        "week_key": "Diary week's key",
        "mode": "How the form was given",
        "entered_by": "Who entered the answers",
        "surrogate_relationship": "Who answered for the participant",
        "surrogate_reason": "Why a surrogate answered",
        "cause": "Coded cause of a missed or partial form",
        "reason": "Why there is no result",
        "score": "Score's name",
        "decided_by": "How the final class was decided",
        "unblinded_when": "Before, during or after the interview",
        "round": "First or repeat grading",
        "grader": "Grader's pseudonym",
        "corrected_at": "When the answers were last corrected (ISO 8601 text)",
        "event": "Event's key in the protocol",
        "event_name": "Event",
        "event_time": "Appointment's time, by the site's clock",
        "cohort": "Cohort",
        "status_reason": "Coded reason for the status",
        "screened_before": "Code of the record of their last screening",
        "former_codes": "Codes that they had before a correction",
        "from_site": "Site that they left",
        "to_site": "Site that they joined",
        "site_name": "Site's name",
    },
    Kind.WHOLE: {
        "study_day": "Study day (there is no day 0)",
        "first_day": "Week's first study day",
        "last_day": "Week's last study day",
        "definition_version": "Version of the questionnaire's definition",
        "wording_version": "Version of the wording",
        "assessment_id": "Key of the scheduled form",
        "response_id": "Key of the response",
        "days_used": "Days that had this score",
        "days_not_time_stamped": "Days filled in on paper or imported",
        "days_closed_without_send": "Days that count although Send was never pressed",
        "utc_offset": "Minutes that answered_at is ahead of UTC",
        "occurrence": "Number of the event's occurrence, in order of entry",
        "record_id": "Key in the audit trail",
    },
    Kind.DECIMAL: {
        "value": "Score",
        "baseline": "Baseline score",
        "change": "Change from baseline",
        "since_last": "Change since the last score",
    },
    Kind.DATE: {
        "date": "Local date that the answers count for, or else the due date",
        "enrolled_on": "Date of enrolment",
        "day_one": "Date of Day 1",
        "consent_on": "Date of consent",
        "ended_on": "Date of withdrawal, loss or death",
        "status_on": "First day of the status",
        "event_on": "Date of the event",
        "transferred_on": "First day at the new site",
        "closed_on": "Date on which the site closed",
        "first_date": "Week's first date",
        "last_date": "Week's last date",
    },
    Kind.TIME: {
        "answered_at": "When the form was sent, by the participant's clock",
        "decided_at": "When the final class was decided (UTC)",
        "graded_at": "When the grade was given (UTC)",
        "entered_at": "When it was entered (UTC)",
        "undone_at": "When it was undone as a mistake (UTC)",
        "cancelled_at": "When it was cancelled (UTC)",
    },
}
# A datetime is also a date, so it comes first.
_KINDS_BY_TYPE = ((datetime, Kind.TIME), (date, Kind.DATE), (float, Kind.DECIMAL), (int, Kind.WHOLE))


def column_variable(name: str, values: list[object]) -> Variable:
    """A described column keeps its type when it is empty. Any other takes the type of its values."""
    if name == "nyha_class":
        classes = {code: f"Class {numeral}" for code, numeral in CLASSES.items()}
        return Variable(name, "NYHA class given by the core lab", Kind.RANK, classes, values=values)
    if name in _FLAGS:
        return Variable(name, _FLAGS[name], Kind.CATEGORY, YES_NO, values=values)
    for kind, labels in _COLUMNS.items():
        if name in labels:
            return Variable(name, labels[name], kind, values=values)
    first = next((value for value in values if value is not None), None)
    kind = next((kind for python, kind in _KINDS_BY_TYPE if isinstance(first, python)), Kind.TEXT)
    return Variable(name, name, kind, values=values)


def as_detail(detail: Detail, column: Variable) -> Variable:
    """It is text if any value dates from before an amendment changed the detail's kind."""
    kind = {"number": Kind.DECIMAL, "date": Kind.DATE}.get(detail.kind, Kind.TEXT)
    if any(isinstance(value, str) for value in column.values):
        kind = Kind.TEXT
    return Variable(column.name, detail.name, kind, values=column.values)
