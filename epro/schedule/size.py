"""How much a protocol may plan for one participant, which is stored at enrolment and shown on one page."""

from collections.abc import Iterator
from math import ceil

from epro.schedule.protocol import DAY_ONE, ENROLMENT, LONGEST_STUDY_DAYS, Offset, Protocol

# Room for a daily diary over ten years, and visits beside it.
MOST_FORMS = 4_000
# Of each kind: visits, diary periods and repeating forms.
MOST_PARTS = 200
# A period that runs from enrolment to Day 1 has no length of its own.
SCREENING_DAYS = 90


def forms_planned(protocol: Protocol) -> int:
    """A day counts once for each diary period that holds it, as each has its own weeks."""
    at_visits = sum(len(visit.forms) for visit in protocol.visits)
    repeated = sum(
        min(ceil(LONGEST_STUDY_DAYS / repeat.every_days), repeat.times or LONGEST_STUDY_DAYS)
        for repeat in protocol.repeats
    )
    return at_visits + repeated + max(_diary_days(protocol, day_one) for day_one in (0, SCREENING_DAYS))


def excesses(protocol: Protocol, *earlier: Protocol) -> Iterator[str]:
    """One sentence for each limit that is passed. What is over a limit already may stay, but not grow."""
    for section, name in (("visits", "visits"), ("diaries", "diary periods"), ("repeats", "repeating forms")):
        count = len(getattr(protocol, section))
        if count > max([MOST_PARTS, *(len(getattr(each, section)) for each in earlier)]):
            yield f"A protocol can have at most {MOST_PARTS} {name}, and this one would have {count:,}."
    if (count := forms_planned(protocol)) > max([MOST_FORMS, *map(forms_planned, earlier)]):
        yield (
            f"A protocol can plan at most {MOST_FORMS:,} forms and diary days for a participant, and this "
            f"one would plan {count:,}. Shorten a diary period, remove one that overlaps another, or give a "
            "repeating form a number of times."
        )


def _diary_days(protocol: Protocol, day_one: int) -> int:
    """In days from enrolment, because a long chain of visits can run past the last date there is."""
    anchors = {ENROLMENT: 0, DAY_ONE: day_one} | {event.key: day_one for event in protocol.events}

    def day(offset: Offset) -> int:
        return anchors[offset.anchor] + offset.usual_days

    for visit in protocol.visits:
        anchors[visit.key] = day(visit.due)
    return sum(max(day(period.last) - day(period.first) + 1, 0) for period in protocol.diaries)
