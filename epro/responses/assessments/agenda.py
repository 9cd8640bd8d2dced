"""A participant's agenda: the forms that are due now, this week and next."""

from dataclasses import dataclass, field
from datetime import date, datetime

from django.db.models import F

from epro.instruments.definition import Definition
from epro.responses.assessments.availability import Availability, availability
from epro.responses.entry.modes import Mode, modes_allowed
from epro.responses.models import Assessment
from epro.schedule.weeks import WEEK, Week, diary_weeks
from epro.studies.languages import without_wording
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of


@dataclass(frozen=True)
class Due:
    assessment: Assessment
    definition: Definition


@dataclass(frozen=True)
class DiaryDay:
    on: date
    # None where no entry is asked for.
    state: Availability | None


@dataclass(frozen=True)
class CurrentWeek:
    definition: Definition
    week: Week
    days: list[DiaryDay]

    @property
    def done(self) -> int:
        return sum(day.state == Availability.DONE for day in self.days)


@dataclass(frozen=True)
class Agenda:
    """Only the forms that the patient answers, in the order in which to give them."""

    open: list[Due]
    next: Due | None
    weeks: list[CurrentWeek]
    # Open, but with no wording in the participant's language.
    untranslated: list[Due]
    # Shown until the week after it is under way.
    weeks_just_done: list[CurrentWeek] = field(default_factory=list)


def agenda_of(participant: Participant, now: datetime, mode: Mode = Mode.HOME) -> Agenda:
    lacking = {each.id for each in without_wording(participant.study, participant.language)}
    definitions = {
        instrument: definition
        for instrument, definition in definitions_of(participant.study).items()
        if mode in modes_allowed(definition, participant.study.protocol)
    }
    pending = participant.assessments.filter(status__in=Assessment.PENDING, instrument__in=definitions)
    begun = pending.filter(opens_at__lte=now).order_by("due_on", "position")
    open_now = [Due(a, definitions[a.instrument]) for a in begun if availability(a, now) == Availability.OPEN]
    open_now.sort(key=lambda due: (not due.definition.first_in_visit, due.definition.diary))
    if mode == Mode.HOME:
        # A clinic gives them all at one sitting, but at home the first on the list may be the only one done.
        open_now.sort(key=lambda due: due.assessment.closes_at)
    coming = (
        pending.filter(opens_at__gt=now, closes_at__gt=F("opens_at"))
        .exclude(instrument__in=lacking)
        .order_by("opens_at", "position")
        .first()
    )
    active = participant.is_answering
    weeks = [
        _weeks(participant, each, now)
        for each in definitions.values()
        if each.diary and each.id not in lacking
    ]
    return Agenda(
        [due for due in open_now if due.definition.id not in lacking],
        Due(coming, definitions[coming.instrument]) if coming and active else None,
        [current for current, _ in weeks if current],
        [due for due in open_now if due.definition.id in lacking],
        [just_done for _, just_done in weeks if just_done],
    )


def _weeks(
    participant: Participant, definition: Definition, now: datetime
) -> tuple[CurrentWeek | None, CurrentWeek | None]:
    """This week, and the one just done."""
    days = participant.assessments.filter(instrument=definition.id).exclude(
        status=Assessment.Status.CANCELLED
    )
    # In the small hours, the diary day is still yesterday's.
    running = days.filter(opens_at__lte=now, closes_at__gt=now).order_by("due_on").first()
    today = running.due_on if running else participant.today(now)
    weeks = diary_weeks(participant.study.protocol, definition.id, participant.anchors, today)

    def day_by_day(week: Week) -> CurrentWeek:
        states = {a.due_on: availability(a, now) for a in days.filter(due_on__range=(week.first, week.last))}
        return CurrentWeek(definition, week, [DiaryDay(on, states.get(on)) for on in week.dates])

    current = next((day_by_day(week) for week in weeks if week.first <= today <= week.last), None)
    ended = [week for week in weeks if today - WEEK <= week.last < today]
    if not ended or (current and (current.done or current.week.first < today)):
        return current, None
    just_done = day_by_day(max(ended, key=lambda week: week.last))
    return current, just_done if any(day.state for day in just_done.days) else None
