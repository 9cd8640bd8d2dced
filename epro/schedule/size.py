"""How much a protocol may plan for one participant, which is stored at enrolment and shown on one page."""

from collections.abc import Iterator
from math import ceil

from epro.schedule.protocol import (
    DAY_ONE,
    ENROLMENT,
    LONGEST_STUDY_DAYS,
    DiaryPeriod,
    Offset,
    Protocol,
    Scheduled,
    Visit,
)

# Room for a daily diary over ten years, and visits beside it.
MOST_FORMS = 4_000
# Of each kind: visits, diary periods and repeating forms.
MOST_PARTS = 200
# Of each kind: events, cohorts, details and entry rules.
MOST_DECLARED = 50
# A period that runs from enrolment to Day 1 has no length of its own.
SCREENING_DAYS = 90
# Nor has one that waits for an event.
DAYS_UNTIL_EVENT = 365
# An event that happens many times is taken to come each quarter, for ten years.
OCCURRENCES = 40
_LIMITS = {
    "visits": ("visits", MOST_PARTS),
    "diaries": ("diary periods", MOST_PARTS),
    "repeats": ("repeating forms", MOST_PARTS),
    "events": ("events", MOST_DECLARED),
    "cohorts": ("cohorts", MOST_DECLARED),
    "details": ("details", MOST_DECLARED),
    "entry_rules": ("entry rules", MOST_DECLARED),
}


def forms_planned(protocol: Protocol) -> int:
    """In the fullest cohort. A day counts once for each diary period that holds it, as each has its weeks."""
    forms: list[tuple[Scheduled, int]] = [(visit, _visit_forms(protocol, visit)) for visit in protocol.visits]
    forms += [
        (repeat, min(ceil(LONGEST_STUDY_DAYS / repeat.every_days), repeat.times or LONGEST_STUDY_DAYS))
        for repeat in protocol.repeats
    ]
    return max(
        sum(count for part, count in counts if not part.cohorts or cohort in part.cohorts)
        for counts in ([*forms, *_diary_days(protocol, day_one)] for day_one in (0, SCREENING_DAYS))
        for cohort in protocol.cohorts or ("",)
    )


def excesses(protocol: Protocol, *earlier: Protocol) -> Iterator[str]:
    """One sentence for each limit that is passed. What is over a limit already may stay, but not grow."""
    for section, (name, most) in _LIMITS.items():
        count = len(getattr(protocol, section))
        if count > max([most, *(len(getattr(each, section)) for each in earlier)]):
            yield f"A protocol can have at most {most} {name}, and this one would have {count:,}."
    if (count := forms_planned(protocol)) > max([MOST_FORMS, *map(forms_planned, earlier)]):
        yield (
            f"A protocol can plan at most {MOST_FORMS:,} forms and diary days for a participant, and this "
            f"one would plan {count:,}. Shorten a diary period, remove one that overlaps another, or give a "
            "repeating form a number of times."
        )


def _visit_forms(protocol: Protocol, visit: Visit) -> int:
    event = protocol.event_behind(visit.due)
    return len(visit.forms) * (OCCURRENCES if event and event.many else 1)


def _diary_days(protocol: Protocol, day_one: int) -> Iterator[tuple[DiaryPeriod, int]]:
    """In days from enrolment, because a long chain of visits can run past the last date there is."""
    anchors = {ENROLMENT: 0, DAY_ONE: day_one} | {event.key: day_one for event in protocol.events}

    def day(offset: Offset) -> int:
        return anchors[offset.anchor] + offset.usual_days

    for visit in protocol.visits:
        anchors[visit.key] = day(visit.due)
    for period in protocol.diaries:
        end = protocol.event_behind(period.last)
        waits = end and end.marks != "day_one" and end != protocol.event_behind(period.first)
        yield period, max(day(period.last) + (DAYS_UNTIL_EVENT if waits else 0) - day(period.first) + 1, 0)
