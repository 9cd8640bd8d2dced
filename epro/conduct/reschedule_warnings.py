"""Warnings of what moving Day 1 or a visit would do, for staff to read before they confirm."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from epro.responses.assessments.planning import history_of
from epro.responses.models import Assessment, Response
from epro.schedule.anchors import Anchors
from epro.schedule.days import spell
from epro.schedule.plan import Planned, plan
from epro.schedule.weeks import diary_weeks
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of


def warnings_for_day_one(participant: Participant, on: date, now: datetime) -> list[str]:
    return warnings_for_anchors(participant, replace(participant.anchors, day_one=on), now)


def warnings_for_booking(participant: Participant, visit: str, on: date, now: datetime) -> list[str]:
    anchors = participant.anchors
    return warnings_for_anchors(participant, replace(anchors, booked={**anchors.booked, visit: on}), now)


def warnings_for_anchors(participant: Participant, anchors: Anchors, now: datetime) -> list[str]:
    stored = {each.slot: each for each in participant.assessments.all()}
    history = history_of(participant, stored.values())
    study = participant.study
    planned = plan(study.protocol, definitions_of(study), anchors, history, participant.today(now))
    return [
        *_broken_weeks(participant, anchors, planned, now),
        *_lost_forms(participant, stored, planned, now),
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
