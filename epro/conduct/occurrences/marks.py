"""Keeping Day 1 and the off-treatment status with the events that mark them."""

from collections.abc import Iterator
from datetime import date, datetime

from epro.audit.actors import Actor
from epro.conduct import participation, scheduling
from epro.conduct.course.phases import follow_day_one, is_automatic
from epro.conduct.occurrences.orders import EventOrder, Step
from epro.schedule.days import spell
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, StatusChange
from epro.studies.status_history import course_of

Status = Participant.Status


class _Course:
    """The changes of status that staff entered, as they bear on one end of treatment."""

    def __init__(self, participant: Participant, step: Step) -> None:
        self.changes = [each for each in course_of(participant) if not is_automatic(each)]
        # A return from a pause or an ending takes its status from the event by itself.
        chosen = [
            each
            for before, each in zip([None, *self.changes], self.changes, strict=False)
            if each.status in Participant.ANSWERING and (not before or before.status in Participant.ANSWERING)
        ]
        self.in_force = chosen[-1] if chosen and chosen[-1].status == Status.OFF_TREATMENT else None
        # What was recorded by hand beforehand is not the event's to undo.
        since = [each for each in chosen if each.entered_at >= step.occurrence.entered_at]
        off = (each for each in since if each.status == Status.OFF_TREATMENT)
        self.own = next(off, None) if step.outcome != "recorded" else None

    def date_for(self, on: date, change: StatusChange | None = None) -> date:
        """The nearest that keeps the changes in order, so that no pause is cut short."""
        place = self.changes.index(change) if change else len(self.changes)
        later = [each.on for each in self.changes[place + 1 :]]
        return max([min([on, *later]), *(each.on for each in self.changes[:place][-1:])])


def follow_marks(
    *, actor: Actor, now: datetime, participant: Participant, step: Step, order: EventOrder
) -> None:
    """Once the step is stored, and with no trail open that holds entries."""
    reason = order.reason
    if step.event.marks == "off_treatment":
        with changing_participant(participant, actor=actor, now=now, right=scheduling.MANAGE) as trail:
            follow_day_one(trail, participant)
        _follow_treatment(actor, now, participant, step, order)
    elif step.event.marks == "day_one" and step.outcome == "cancelled":
        scheduling.clear_day_one(actor=actor, now=now, participant=participant, reason=reason)
    elif step.event.marks == "day_one" and step.outcome != "unchanged":
        scheduling.set_day_one(actor=actor, now=now, participant=participant, on=step.on, reason=reason)


def _follow_treatment(
    actor: Actor, now: datetime, participant: Participant, step: Step, order: EventOrder
) -> None:
    course, reason = _Course(participant, step), order.reason
    if step.outcome == "cancelled":
        if course.own and course.own == course.in_force:
            participation.undo_status_change(
                actor=actor, now=now, participant=participant, reason=reason, change=course.own
            )
    elif change := course.own or course.in_force:
        on = course.date_for(step.on, change) if step.outcome != "unchanged" else change.on
        if (on, order.ground or change.ground) != (change.on, change.ground):
            participation.correct_status_change(
                actor=actor, now=now, change=change, on=on, reason=reason, ground=order.ground or None
            )
    elif step.outcome != "unchanged" and participant.status == Status.ACTIVE:
        participation.change_status(
            actor=actor,
            now=now,
            participant=participant,
            status=Status.OFF_TREATMENT,
            on=course.date_for(step.on),
            reason=reason if reason.strip() or order.ground else step.event.name,
            ground=order.ground,
        )


def mark_warnings(participant: Participant, step: Step) -> Iterator[str]:
    if step.event.marks == "day_one" and (day_one := participant.day_one):
        if step.outcome == "cancelled":
            yield f"Day 1, {spell(day_one)}, will be cleared."
        elif step.outcome == "recorded" and day_one != step.on:
            yield f"Day 1 will move from {spell(day_one)} to {spell(step.on)}, which needs a reason."
    elif step.event.marks == "off_treatment":
        yield from _treatment_warnings(participant, step)


def _treatment_warnings(participant: Participant, step: Step) -> Iterator[str]:
    course = _Course(participant, step)
    change = course.in_force
    if step.outcome == "cancelled" and change and change != course.own:
        yield "They will stay off treatment, which was recorded separately. Change it under Participation."
    if step.outcome != "recorded":
        return
    on = course.date_for(step.on, change)
    if change and on != change.on:
        yield f"They are off treatment from {spell(change.on)}. Making that {spell(on)} needs a reason."
    elif not change and participant.status == Status.ACTIVE and on != step.on:
        yield f"They will be off treatment from {spell(on)}, the day of their last change of status."
