"""Warnings of what moving Day 1 or a visit would do, for staff to read before they confirm."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise

from epro.conduct.baseline_warnings import baseline_changes
from epro.responses.assessments.detaching import parting
from epro.responses.assessments.planning import history_of
from epro.responses.models import Assessment, Response
from epro.schedule.anchors import Anchors, resolve
from epro.schedule.days import spell
from epro.schedule.plan import Planned, plan
from epro.schedule.weeks import diary_weeks, schedules_baseline
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of

FAR_OFF = timedelta(days=180)
FAR_FROM_PLAN = timedelta(days=60)


def warnings_for_day_one(participant: Participant, on: date, now: datetime) -> list[str]:
    """The API refuses a call that gets one of these, so new kinds go in `warnings_for_anchors`."""
    return _losses(participant, replace(participant.anchors, day_one=on), now)


def warnings_for_booking(participant: Participant, visit: str, on: date, now: datetime) -> list[str]:
    """As limited as `warnings_for_day_one`, and for the same reason."""
    return _losses(participant, with_booking(participant.anchors, visit, on), now)


def with_booking(anchors: Anchors, visit: str, on: date | None) -> Anchors:
    booked = {key: each for key, each in {**anchors.booked, visit: on}.items() if each}
    return replace(anchors, booked=booked)


def warnings_for_anchors(participant: Participant, anchors: Anchors, now: datetime) -> list[str]:
    """Everything that staff should know before the participant's dates become `anchors`."""
    definitions, parted = definitions_of(participant.study), list(parting(participant, anchors, now))
    return [
        *baseline_changes(participant, anchors.day_one),
        *_unlikely_dates(participant, anchors, now),
        *(
            f"{definitions[form.instrument].short_name} at {form.label} was answered on {spell(on)}. "
            "It will be kept as an unscheduled form, and asked again for a later date."
            for form, on in parted
        ),
        *_losses(participant, anchors, now, but=[form.pk for form, _ in parted]),
    ]


def _unlikely_dates(participant: Participant, anchors: Anchors, now: datetime) -> Iterator[str]:
    protocol, before = participant.study.protocol, participant.anchors
    day_one = anchors.day_one
    if day_one and day_one != before.day_one and (ahead := day_one - participant.today(now)) > FAR_OFF:
        yield f"Day 1 would be {ahead.days} days from now. Check the year."
    was, dates, planned = before.dates(protocol), anchors.dates(protocol), anchors.unbooked().dates(protocol)
    theirs = [
        each
        for each, on, n in anchors.visits(protocol)
        if not (n or anchors.is_cancelled(protocol, each, on))
    ]
    for visit in (each for each in theirs if each.key in anchors.booked):
        due = resolve(visit.due, dates)
        if not due or (dates[visit.key], due) == (was.get(visit.key), resolve(visit.due, was)):
            continue
        if abs(off := dates[visit.key] - due) > max(FAR_FROM_PLAN, timedelta(days=visit.days_after)):
            how = f"{abs(off.days)} days {'after' if off.days > 0 else 'before'}"
            yield f"{visit.name} would be {how} its planned day, {spell(due)}. Check the month and year."
    for root in dict.fromkeys(protocol.root_of(each.due) for each in theirs):
        alike = [each for each in theirs if each.key in planned and protocol.root_of(each.due) == root]
        for first, second in pairwise(sorted(alike, key=lambda each: planned[each.key])):
            moved = any(dates[each.key] != was.get(each.key) for each in (first, second))
            if moved and dates[first.key] >= dates[second.key] and planned[first.key] < planned[second.key]:
                yield (
                    f"{first.name} ({spell(dates[first.key])}) would no longer come before "
                    f"{second.name} ({spell(dates[second.key])})."
                )


def _losses(
    participant: Participant, anchors: Anchors, now: datetime, but: Collection[int] = ()
) -> list[str]:
    stored = {each.slot: each for each in participant.assessments.exclude(pk__in=but)}
    history = history_of(participant, stored.values())
    study = participant.study
    before, planned = (
        plan(study.protocol, definitions_of(study), each, history, participant.today(now))
        for each in (participant.anchors, anchors)
    )
    # A form that was completed or missed keeps its old date, which would read as a move every time.
    unmoved = {(each.slot, each.due_on) for each in before}
    return [
        *_broken_weeks(participant, anchors, planned, now),
        *_lost_forms(participant, stored, [p for p in planned if (p.slot, p.due_on) not in unmoved], now),
    ]


def _broken_weeks(
    participant: Participant, anchors: Anchors, planned: list[Planned], now: datetime
) -> Iterator[str]:
    protocol, today = participant.study.protocol, participant.today(now)
    for instrument, definition in definitions_of(participant.study).items():
        if not definition.diary:
            continue
        entries = participant.responses.filter(instrument=instrument, status=Response.Status.COMPLETED)
        answered = set(entries.values_list("diary_date", flat=True))
        possible = answered | {
            day.due_on
            for day in planned
            if day.instrument == instrument and day.window(protocol, participant.time_zone).closes_at > now
        }
        before = {week.key: week for week in diary_weeks(protocol, instrument, participant.anchors, today)}
        for week in diary_weeks(protocol, instrument, anchors, today):
            old = before.get(week.key)
            # The weeks of screening before the baseline are not analysed.
            if week == old or (anchors.day_one and week.last < anchors.day_one and not week.baseline):
                continue
            if week.baseline and not schedules_baseline(protocol, instrument):
                continue
            name = f"{definition.short_name}, {week.label} ({spell(week.first)} to {spell(week.last)})"
            if (days := len(possible.intersection(week.dates))) < definition.least_days:
                yield f"{name} could have only {days} of the {definition.least_days} days that a score needs."
            elif old and (dropped := len(answered.intersection(old.dates) - set(week.dates))):
                yield f"{name} would no longer count {dropped} of the days already answered."


def _lost_forms(
    participant: Participant, stored: dict[str, Assessment], planned: list[Planned], now: datetime
) -> Iterator[str]:
    definitions = definitions_of(participant.study)
    for form in planned:
        old = stored.get(form.slot)
        if form.kind != "visit" or (old and old.due_on == form.due_on):
            continue
        name = f"{definitions[form.instrument].short_name} at {form.label}"
        if old and old.status == Assessment.Status.COMPLETED:
            yield f"{name} is already completed and will not be asked again."
        elif form.last_day < participant.today(now):
            yield f"{name} would have closed on {spell(form.last_day)}, and would count as missed."
        elif form.held and form.first_day > form.last_day:
            yield f"{name} would be too soon after the last one, and would not open unless you release it."
        elif form.held:
            yield f"{name} would wait until {spell(form.first_day)}, to keep its distance from the last one."
