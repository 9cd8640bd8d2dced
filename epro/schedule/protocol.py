"""A protocol: visits, diary periods and repeating forms as offsets from an anchor, and the study's rules."""

from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from epro.errors import Refused
from epro.instruments.definition import AlertRule, Definition
from epro.schedule.days import days_from_anchor
from epro.schedule.details import Detail
from epro.schedule.entry_rules import EntryRule

ENROLMENT = "enrolment"
DAY_ONE = "day1"
LONGEST_STUDY_DAYS = 3660
LONGEST_NAME = 60
LONGEST_UNSENT_WAIT = 720
LATEST_BASELINE_DAYS = 28
MEAN_MONTH_DAYS = 365.25 / 12
# Clocks jump by up to two hours, and a window must outlast the jump.
SHORTEST_DIARY_WINDOW = timedelta(hours=3)


def _not_zero(day: int) -> int:
    if day == 0:
        raise ValueError("there is no day 0: day 1 is the anchor's date and day -1 the one before")
    return day


def _local(at: time) -> time:
    if at.tzinfo:
        raise ValueError("give a local clock time, with no offset")
    return at


Key = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_-]{0,39}$")]
Name = Annotated[str, Field(min_length=1, max_length=LONGEST_NAME)]
Day = Annotated[int, Field(ge=-LONGEST_STUDY_DAYS, le=LONGEST_STUDY_DAYS), AfterValidator(_not_zero)]
Days = Annotated[int, Field(ge=0, le=366)]
ClockTime = Annotated[time, AfterValidator(_local)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Offset(_Part):
    """A day counted from enrolment, Day 1, an event or a visit's date, after any months and weeks."""

    anchor: Key = DAY_ONE
    day: Day = 1
    weeks: Annotated[int, Field(ge=-LONGEST_STUDY_DAYS // 7, le=LONGEST_STUDY_DAYS // 7)] = 0
    months: Annotated[int, Field(ge=-120, le=120)] = 0

    @property
    def usual_days(self) -> int:
        """From the anchor, with months of mean length. It orders offsets, and dates nothing."""
        return round(self.months * MEAN_MONTH_DAYS) + 7 * self.weeks + days_from_anchor(self.day)


class Event(_Part):
    """Something that is dated for a participant. What counts from it exists only once it has a date."""

    key: Key
    name: Name
    # Each occurrence then has its own forms.
    many: bool = False
    # An appointment is on the clinic's list. The other two set Day 1 or the status with the event's date.
    marks: Literal["", "appointment", "day_one", "off_treatment"] = ""
    # Ends the rest of the schedule, but for the visits, diary periods and repeating forms that it spares.
    cancels_rest: bool = False
    spares: tuple[Key, ...] = ()
    patient_reports: bool = False

    @model_validator(mode="after")
    def _changes_the_course_once(self) -> Self:
        changes_course = self.cancels_rest or self.marks in ("day_one", "off_treatment")
        if changes_course and self.many:
            raise ValueError(f"“{self.name}” changes the participant's course, so it can happen only once")
        if self.patient_reports and (changes_course or self.marks):
            raise ValueError(f"only staff can date “{self.name}”, so a patient cannot report it")
        return self


class Visit(_Part):
    key: Key
    name: Name
    due: Offset
    days_before: Days = 3
    days_after: Days = 3
    forms: tuple[str, ...] = ()
    # Why a form here may follow the one before it sooner than its manual allows.
    spacing_reason: str = ""
    # With none, it is for everyone.
    cohorts: tuple[Name, ...] = ()


class DiaryPeriod(_Part):
    """Daily entries from `first` to `last`, and without end for as long as `last` has no date."""

    key: Key
    name: Name
    instrument: str
    first: Offset
    last: Offset
    cohorts: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.first.anchor == self.last.anchor and self.first.usual_days > self.last.usual_days:
            raise ValueError(f"the diary period “{self.name}” ends before it starts")
        return self


class Repeat(_Part):
    """A form that opens again `every_days` after the last one was completed or, if missed, opened."""

    key: Key
    name: Name
    instrument: str
    first: Offset = Offset(anchor=ENROLMENT)
    every_days: Annotated[int, Field(ge=1, le=366)] = 28
    window_days: Annotated[int, Field(ge=1, le=366)] = 7
    times: Annotated[int, Field(ge=1)] | None = None
    spacing_reason: str = ""
    cohorts: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _closes_before_the_next(self) -> Self:
        if self.window_days > self.every_days:
            raise ValueError(f"“{self.name}” would still be open when the next one is due")
        return self


Scheduled = Visit | DiaryPeriod | Repeat


def start_of(part: Scheduled) -> Offset:
    return part.due if isinstance(part, Visit) else part.first


class Superseded(_Part):
    """The diary as it was laid out until an amendment, so that weeks finished by then keep their dates."""

    on: date
    visits: tuple[Visit, ...]
    diaries: tuple[DiaryPeriod, ...]


class Protocol(_Part):
    format: Literal[1] = 1
    visits: tuple[Visit, ...] = ()
    diaries: tuple[DiaryPeriod, ...] = ()
    repeats: tuple[Repeat, ...] = ()
    diary_opens: ClockTime = time(17)
    diary_closes: ClockTime = time(2)
    remind_at: ClockTime = time(9)
    diary_remind_at: ClockTime = time(18)
    diary_remind_again_at: ClockTime | None = None
    # How many days a form has left when it is reminded again: 1 is its last day, and 0 is never.
    closing_reminder_days: Annotated[int, Field(ge=0, le=28)] = 1
    # The same time twice means no quiet hours.
    quiet_from: ClockTime = time(21)
    quiet_until: ClockTime = time(8)
    missing: Literal["strict", "prorate"] = "strict"
    export_free_text: bool = False
    # Each holds only for the questionnaires whose definitions allow it too.
    allow_decline: bool = False
    allow_surrogate: bool = False
    # By instrument: the least gap between forms that are tied to visits.
    least_gap_days: dict[str, Days] = {}
    # By instrument and score: the change that makes a responder.
    thresholds: dict[str, dict[str, Annotated[float, Field(gt=0)]]] = {}
    # By instrument: rules that take the place of its definition's own.
    alerts: dict[str, tuple[AlertRule, ...]] = {}
    alert_again_hours: Annotated[int, Field(ge=1, le=168)] = 24
    arms: tuple[Name, ...] = ()
    require_pin: bool = False
    # These three default to what stored protocols were written under. See `new_protocol` in templates.py.
    keep_drafts: bool = False
    count_unsent: bool = False
    # Since the last answer of a form that is begun and not sent. 0 is never.
    unsent_reminder_minutes: Annotated[int, Field(ge=0, le=LONGEST_UNSENT_WAIT)] = 0
    # What epro adds to an owner's wording.
    show_recall_dates: bool = True
    show_lesson: bool = True
    superseded: tuple[Superseded, ...] = ()
    events: tuple[Event, ...] = ()
    cohorts: tuple[Name, ...] = ()
    details: tuple[Detail, ...] = ()
    entry_rules: tuple[EntryRule, ...] = ()
    # Participants are in screening, and not yet active, until Day 1.
    starts_in_screening: bool = False
    # With no score by Day 1, the first within so many days after it is the baseline.
    late_baseline_days: Annotated[int, Field(ge=0, le=LATEST_BASELINE_DAYS)] = 0
    # A clinic has no Day 1 and no baseline, and compares each score with the one before.
    uses_day_one: bool = True
    # Patients are told how their own score has changed.
    show_trend: bool = False

    def alert_rules(self, definition: Definition) -> tuple[AlertRule, ...]:
        return self.alerts.get(definition.id, definition.alerts)

    @property
    def instruments(self) -> tuple[str, ...]:
        named = [form for visit in self.visits for form in visit.forms]
        named += [repeat.instrument for repeat in self.repeats]
        named += [period.instrument for period in self.diaries]
        return tuple(dict.fromkeys(named))

    def visit(self, key: str) -> Visit:
        for visit in self.visits:
            if visit.key == key:
                return visit
        raise Refused(f"The protocol has no visit “{key}”.")

    def event(self, key: str) -> Event:
        for event in self.events:
            if event.key == key:
                return event
        raise Refused(f"The protocol has no event “{key}”.")

    def leading_to(self, offset: Offset) -> list[Visit]:
        """The visits that `offset` counts through, nearest first."""
        chain, anchor = [], offset.anchor
        # A visit counts only from an earlier one.
        for visit in reversed(self.visits):
            if visit.key == anchor:
                chain.append(visit)
                anchor = visit.due.anchor
        return chain

    def root_of(self, offset: Offset) -> str:
        """Enrolment, Day 1 or the key of the event that `offset` counts from in the end."""
        return (chain[-1].due if (chain := self.leading_to(offset)) else offset).anchor

    def event_behind(self, offset: Offset) -> Event | None:
        root = self.root_of(offset) if self.events else None
        return next((event for event in self.events if event.key == root), None)

    @model_validator(mode="after")
    def _anchors_exist(self) -> Self:
        anchors = {ENROLMENT, DAY_ONE}
        for event in self.events:
            if event.key in anchors:
                raise ValueError(f"the event key “{event.key}” is already in use")
            anchors.add(event.key)
        for visit in self.visits:
            if visit.due.anchor not in anchors:
                raise ValueError(
                    f"“{visit.name}” must count from enrolment, Day 1, an event or an earlier visit"
                )
            if visit.key in anchors:
                raise ValueError(f"the visit key “{visit.key}” is already in use")
            if len(set(visit.forms)) < len(visit.forms):
                raise ValueError(f"“{visit.name}” lists a form twice")
            anchors.add(visit.key)
        offsets = [(each.name, end) for each in self.diaries for end in (each.first, each.last)]
        for name, offset in offsets + [(each.name, each.first) for each in self.repeats]:
            if offset.anchor not in anchors:
                raise ValueError(f"“{name}” counts from “{offset.anchor}”, which is not a visit or an event")
            if (behind := self.event_behind(offset)) and behind.many:
                raise ValueError(f"“{behind.name}” can happen many times, so only visits can count from it")
        keys = [each.key for each in self.diaries] + [each.key for each in self.repeats]
        if len(set(keys)) < len(keys):
            raise ValueError("each diary period and repeating form needs a key of its own")
        return self

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        parts: list[Scheduled] = [*self.visits, *self.diaries, *self.repeats]
        for part in parts:
            if unknown := sorted(set(part.cohorts) - set(self.cohorts)):
                raise ValueError(f"“{part.name}” is for “{unknown[0]}”, which is not a cohort")
        for event in self.events:
            if unknown := sorted(set(event.spares) - {part.key for part in parts}):
                raise ValueError(f"“{event.name}” spares “{unknown[0]}”, which is not in the schedule")
        for marks, what in (("day_one", "be Day 1"), ("off_treatment", "end treatment")):
            if sum(event.marks == marks for event in self.events) > 1:
                raise ValueError(f"only one event can {what}")
        if len({detail.key for detail in self.details}) < len(self.details):
            raise ValueError("each detail needs a key of its own")
        return self

    @model_validator(mode="after")
    def _diary_is_open_long_enough(self) -> Self:
        opens, closes = (datetime.combine(date.min, at) for at in (self.diary_opens, self.diary_closes))
        if timedelta(0) < (closes - opens) % timedelta(days=1) < SHORTEST_DIARY_WINDOW:
            raise ValueError("the diary must be open for at least 3 hours a day")
        return self


def build_protocol(document: dict[str, Any]) -> Protocol:
    """Like `Protocol(**document)`, with problems as one plain message."""
    try:
        return Protocol.model_validate(document)
    except ValidationError as error:
        problems = [
            ": ".join(
                filter(None, [".".join(map(str, each["loc"])), each["msg"].removeprefix("Value error, ")])
            )
            for each in error.errors()
        ]
        raise Refused("The protocol is not valid: " + "; ".join(problems) + ".") from None
