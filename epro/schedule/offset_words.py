"""An offset as a study manager would say it: “Day 29”, or “3 months after the event “Implant””."""

from epro.schedule.days import days_from_anchor
from epro.schedule.protocol import DAY_ONE, ENROLMENT, Offset, Protocol


def counted(count: int, unit: str) -> str:
    return f"{count} {unit}{'' if count == 1 else 's'}"


def offset_in_words(protocol: Protocol, offset: Offset) -> str:
    """No two offsets read alike, so a change to one always shows."""
    names = {DAY_ONE: "Day 1", ENROLMENT: "enrolment"}
    names |= {visit.key: f"“{visit.name}”" for visit in protocol.visits}
    events = {event.key: f"the event “{event.name}”" for event in protocol.events}
    anchor = (names | events)[offset.anchor]
    if not (offset.months or offset.weeks or offset.anchor in events):
        day = f"Day {offset.day}".replace("-", "−")
        return day if offset.anchor == DAY_ONE else f"{day} from {anchor}"
    amounts = [(offset.months, "month"), (offset.weeks, "week"), (days_from_anchor(offset.day), "day")]
    if not (steps := [(count, unit) for count, unit in amounts if count]):
        return f"The day of {anchor}"
    forward = steps[0][0] > 0
    along, back = (
        " and ".join(counted(abs(count), unit) for count, unit in steps if (count > 0) == way)
        for way in (forward, not forward)
    )
    return f"{along} {'after' if forward else 'before'} {anchor}" + (f", less {back}" if back else "")
