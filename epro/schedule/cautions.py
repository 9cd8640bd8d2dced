"""Where a protocol is allowed, but its baseline will not be what its manager expects."""

from collections.abc import Iterable, Iterator, Mapping

from epro.instruments.definition import ChangeAlert, Definition
from epro.schedule.protocol import DAY_ONE, ENROLMENT, LATEST_BASELINE_DAYS, Offset, Protocol, Visit

LATE_BASELINE_LABEL = "Days after Day 1 for a late baseline"
_SETTING = f"“{LATE_BASELINE_LABEL}”"


def cautions(protocol: Protocol, definitions: Mapping[str, Definition]) -> list[str]:
    """For each, what will happen and the ways out. `definitions` holds every scheduled instrument."""
    if not protocol.uses_day_one:
        return [*_alerts_without_baseline(protocol, definitions)]
    due = {visit.key: _days_after_day_one(protocol, visit.due) for visit in protocol.visits}
    # Those that are meant to come by Day 1, with the days that they are due after it.
    early = {
        visit: days
        for visit in protocol.visits
        if ((days := due[visit.key]) is not None and days <= 0) or visit.due.anchor == ENROLMENT
    }
    found = []
    for visit in protocol.visits:
        forms = [form for form in visit.forms if definitions[form].at_baseline]
        if not forms or (days := due[visit.key]) is None:
            continue
        if days > 0:
            found.append(_opens_too_soon(protocol, visit, days))
        else:
            before = (each for each, on in early.items() if each != visit and (on is None or on <= days))
            found.append(_closes_too_late(protocol, visit, days, _sharing(forms, before)))
    for repeat in protocol.repeats:
        days = _days_after_day_one(protocol, repeat.first)
        if days is None or days > 0 or not definitions[repeat.instrument].at_baseline:
            continue
        over = days + repeat.window_days - 1
        if over > protocol.late_baseline_days and not _sharing([repeat.instrument], early):
            way_out = "Open it for fewer days" + _or_allow(over)
            found.append(f"{_lost(protocol, f'{repeat.name} 1', over)} {way_out}.")
    return [each for each in found if each]


def _days_after_day_one(protocol: Protocol, offset: Offset) -> int | None:
    """None where that differs from one participant to the next."""
    event = protocol.event_behind(offset)
    if protocol.root_of(offset) != DAY_ONE and not (event and event.marks == "day_one"):
        return None
    return offset.usual_days + sum(visit.due.usual_days for visit in protocol.leading_to(offset))


def _sharing(forms: list[str], visits: Iterable[Visit]) -> list[Visit]:
    return [visit for visit in visits if not set(forms).isdisjoint(visit.forms)]


def _closes_too_late(protocol: Protocol, visit: Visit, due: int, before: list[Visit]) -> str:
    over = due + visit.days_after
    close = f"Close it on Day 1, by setting “Closes days after” to {-due}"
    # A late score never takes the place of one that came in time.
    cohorts = set(visit.cohorts or protocol.cohorts)
    rivals = [each for each in before if not each.cohorts or cohorts.intersection(each.cohorts)]
    if over > 0 and rivals:
        return (
            f"“{visit.name}” stays open until Day {over + 1}. If it is answered after Day 1, the baseline "
            f"is the score from “{rivals[-1].name}”. {close}."
        )
    if over > protocol.late_baseline_days:
        return f"{_lost(protocol, visit.name, over)} {close}{_or_allow(over)}."
    return ""


def _lost(protocol: Protocol, name: str, over: int) -> str:
    last = protocol.late_baseline_days + 1
    return f"“{name}” stays open until Day {over + 1}, but a form answered after Day {last} is no baseline."


def _or_allow(days: int) -> str:
    return f", or set {_SETTING} to {days} in the settings" if days <= LATEST_BASELINE_DAYS else ""


def _opens_too_soon(protocol: Protocol, visit: Visit, due: int) -> str:
    opens = due - visit.days_before
    if opens <= 0:
        return (
            f"“{visit.name}” is due after Day 1, but is open by then. A form answered that early becomes "
            f"the baseline. Set “Opens days before” to {due - 1} or less."
        )
    if opens <= protocol.late_baseline_days:
        return (
            f"“{visit.name}” opens on Day {opens + 1}, so it can become the baseline of someone who has "
            f"none. Open it later, or set {_SETTING} to {opens - 1} or less in the settings."
        )
    return ""


def _alerts_without_baseline(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[str]:
    for definition in (definitions[form] for form in protocol.instruments):
        for rule in protocol.alert_rules(definition):
            if isinstance(rule, ChangeAlert) and rule.than == "baseline":
                yield (
                    f"The {definition.short_name} alert “{rule.label}” can never fire, because a study "
                    "without Day 1 has no baseline. Make it compare with last time, or remove it."
                )
