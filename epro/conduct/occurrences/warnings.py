"""What dating an event or changing a cohort would do, for staff to read before they confirm."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

from epro.conduct.events import check_cohort
from epro.conduct.occurrences.marks import mark_warnings
from epro.conduct.occurrences.orders import EventOrder, Step, ending_of, step_for
from epro.conduct.reschedule_warnings import warnings_for_anchors
from epro.responses.assessments.detaching import parting
from epro.responses.assessments.planning import history_of
from epro.responses.models import Assessment, Response
from epro.schedule.anchors import Anchors, Dated
from epro.schedule.days import local_date, spell
from epro.schedule.plan import Planned, plan
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of

# The wrong year puts a date about a year out, either way.
FAR_AHEAD = timedelta(days=350)
FAR_BACK = timedelta(days=300)
MOST_NAMED = 6
Status = Assessment.Status


def warnings_for_event(participant: Participant, order: EventOrder, now: datetime) -> list[str]:
    """Refuses what `apply_event` would, but for a missing reason. An everyday booking gives none."""
    step = step_for(participant, order, now)
    if not step.changes_date:
        return []
    warnings = [*_unlikely_date(step, participant.today(now)), *mark_warnings(participant, step)]
    if ending := ending_of(participant):
        opens_nothing = (
            f"Participation ended on {spell(ending.on)}, so no form will open. "
            "Paper from before then can be keyed in."
        )
        return warnings if step.outcome == "cancelled" else [*warnings, opens_nothing]
    change = _Change(participant, _anchors_after(participant, step), now)
    if participant.status == Participant.Status.PAUSED and step.outcome == "recorded" and change.gained:
        warnings.append("They are paused and will stay so. Its forms can be answered only once they resume.")
    # That a cancelled appointment loses its form, or a new one gains it, goes without saying.
    if step.event.cancels_rest or (step.outcome == "cancelled" and not step.event.many):
        warnings += change.losses_and_gains()
    warnings += [*change.left_behind(), *change.overlaps(step)]
    return warnings + warnings_for_anchors(participant, change.anchors, now)


def warnings_for_cohort(participant: Participant, cohort: str, now: datetime) -> list[str]:
    if cohort == participant.cohort:
        return []
    check_cohort(participant, cohort)
    if participant.status in Participant.ENDED:
        return []
    change = _Change(participant, replace(participant.anchors, cohort=cohort), now)
    warnings = [*change.losses_and_gains(), *change.left_behind()] if participant.cohort else []
    return warnings + warnings_for_anchors(participant, change.anchors, now)


def _anchors_after(participant: Participant, step: Step) -> Anchors:
    anchors, which = participant.anchors, (step.event.key, step.occurrence.number)
    dated = {(each.event, each.number): each for each in anchors.events}
    old = dated.pop(which, None)
    if step.outcome != "cancelled":
        dated[which] = old._replace(on=step.on) if old else Dated(*which, step.on)
    if step.event.marks == "day_one":
        anchors = replace(anchors, day_one=None if step.outcome == "cancelled" else step.on)
    return replace(anchors, events=tuple(sorted(dated.values())))


def _unlikely_date(step: Step, today: date) -> Iterator[str]:
    if step.outcome == "cancelled":
        return
    name, on = step.event.name, step.on
    if on > today + FAR_AHEAD or on < today - FAR_BACK:
        way = "ahead" if on > today else "ago"
        yield f"{spell(on)} is {abs(on - today).days} days {way}. Check the year."
    elif step.outcome == "moved" and abs(on - step.occurrence.on) > FAR_BACK:
        yield f"{name} would move from {spell(step.occurrence.on)} to {spell(on)}. Check the year."
    elif step.event.patient_reports and on > today:
        yield f"{name} is dated in the future, on {spell(on)}."


class _Change:
    """The participant's forms as they are planned now, and as they would be."""

    def __init__(self, participant: Participant, anchors: Anchors, now: datetime) -> None:
        self.participant, self.anchors, self.today = participant, anchors, participant.today(now)
        self.protocol, self.definitions = participant.study.protocol, definitions_of(participant.study)
        self.stored = {each.slot: each for each in participant.assessments.all()}
        # `warnings_for_anchors` speaks of these.
        self.parted = {form.slot for form, _ in parting(participant, anchors, now)}
        history = history_of(participant, self.stored.values())
        self.before, self.after = (
            {each.slot: each for each in plan(self.protocol, self.definitions, at, history, self.today)}
            for at in (participant.anchors, anchors)
        )
        self.gained = [
            form
            for slot, form in self.after.items()
            if slot not in self.before
            and form.last_day >= self.today
            and not self._is(slot, Status.COMPLETED)
        ]

    def _is(self, slot: str, *statuses: str) -> bool:
        return slot in self.stored and self.stored[slot].status in statuses

    def _name(self, form: Planned) -> str:
        return f"{self.definitions[form.instrument].short_name} at {form.label}"

    def _listed(self, forms: list[Planned]) -> str:
        in_order = sorted((form for form in forms if form.kind != "diary"), key=lambda form: form.due_on)
        names = list(dict.fromkeys(f"{form.label} ({spell(form.due_on)})" for form in in_order))
        if len(names) > MOST_NAMED + 1:
            names[MOST_NAMED:] = [f"{len(names) - MOST_NAMED} more visits"]
        for instrument, days in Counter(form.instrument for form in forms if form.kind == "diary").items():
            diary = self.definitions[instrument].short_name
            names.append(f"{days} {'day' if days == 1 else 'days'} of the {diary} diary")
        return ", ".join(names)

    def losses_and_gains(self) -> Iterator[str]:
        gone = [form for slot, form in self.before.items() if slot not in self.after]
        if lost := [form for form in gone if self._is(form.slot, *Assessment.UNSTARTED, Status.MISSED)]:
            yield f"These will be cancelled: {self._listed(lost)}."
        if self.gained:
            yield f"These will be asked for: {self._listed(self.gained)}."

    def left_behind(self) -> Iterator[str]:
        """Forms with answers, which do not follow their visit."""
        completed = self.participant.responses.filter(status=Response.Status.COMPLETED, diary_date=None)
        answered = dict(completed.values_list("assessment_id", "answered_on"))
        for slot, old in self.before.items():
            new, form = self.after.get(slot), self.stored.get(slot)
            if old.kind != "visit" or not form or slot in self.parted or (new and new.due_on == old.due_on):
                continue
            name, on = self._name(old), answered.get(form.pk)
            if form.status == Status.IN_PROGRESS:
                last = spell(local_date(form.last_moment, form.time_zone))
                yield f"{name} has been begun, and can still be finished until {last}."
            elif on and not new:
                yield f"{name} was answered on {spell(on)}. Those answers are kept."
            elif on and new and not self._fits(new, on):
                remedy = "To ask again, add an unscheduled form."
                yield f"{name} was answered on {spell(on)}, outside the new window. {remedy}"

    def _fits(self, form: Planned, on: date) -> bool:
        """By the visit's own window, which its own answers must not shorten through the spacing rule."""
        return (
            form.due_on - timedelta(days=self.protocol.visit(form.visit).days_before) <= on <= form.last_day
        )

    def overlaps(self, step: Step) -> Iterator[str]:
        if not step.event.many or step.outcome == "cancelled":
            return
        dates = {each.number: each.on for each in self.anchors.events if each.event == step.event.key}
        forms = [form for form in self.after.values() if form.occurrence and form.last_day >= self.today]
        forms = [
            f for f in forms if self.protocol.root_of(self.protocol.visit(f.visit).due) == step.event.key
        ]
        shared = {
            (dates[other.occurrence], self.definitions[own.instrument].short_name)
            for own in forms
            if own.occurrence == step.occurrence.number and not self._is(own.slot, Status.COMPLETED)
            for other in forms
            if other.occurrence != own.occurrence
            and other.instrument == own.instrument
            and max(own.first_day, other.first_day) <= min(own.last_day, other.last_day)
        }
        for on, name in sorted(shared):
            yield f"{step.event.name} on {spell(on)} is so close that the {name} would be asked twice over."
