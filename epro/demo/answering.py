"""The patient's part: each form is answered, left unfinished or missed."""

from datetime import datetime, time, timedelta
from functools import partial
from random import Random

from epro.conduct.windows import advance_participant
from epro.demo.answers import plausible_answers
from epro.demo.timeline import Timeline
from epro.responses.answering import save_answers, send_response
from epro.responses.models import Assessment
from epro.schedule.windows import GRACE
from epro.studies.questionnaires import definitions_of

DAILY_SPREAD = 0.04


def answer_forms(timeline: Timeline) -> None:
    patient = _Patient(timeline)
    timeline.schedule_watchers.append(patient.look_ahead)
    timeline.at(timeline.clock, patient.look_ahead)


class _Patient:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.story = timeline.story
        self.participant = timeline.participant
        self.definitions = definitions_of(self.participant.study)
        # The forms still expected, so that plans for one that has moved or gone are dropped.
        self.expected: dict[int, Assessment] = {}

    def look_ahead(self, now: datetime) -> None:
        known, self.expected = self.expected, {}
        forms = self.participant.assessments.filter(
            status__in=Assessment.UNSTARTED, opens_at__lte=self.timeline.present
        )
        for form in forms.order_by("opens_at", "position", "pk"):
            old = known.get(form.pk)
            if old and (old.opens_at, old.closes_at) == (form.opens_at, form.closes_at):
                self.expected[form.pk] = old
            elif self.definitions[form.instrument].respondent == "patient":
                self.expected[form.pk] = form
                self._decide(form, now)

    def _decide(self, form: Assessment, now: datetime) -> None:
        if self.story.visitor and form.closes_at > self.timeline.present:
            return
        day = self.timeline.day_of(form.due_on)
        chance = self.timeline.chance(f"{form.instrument}:{day}")
        forgets = day > self.story.screening_days and chance.random() > self.story.adherence
        start = max(self._usual_time(form, chance), form.opens_at, now)
        scripted = day in self.story.urgent_days or day in self.story.unfinished_days
        if day in self.story.silent_days or (forgets and not scripted) or start >= form.closes_at:
            self.timeline.at(form.closes_at, partial(self._let_close, form))
        else:
            self.timeline.at(start, partial(self._answer, form, chance))

    def _usual_time(self, form: Assessment, chance: Random) -> datetime:
        """The diary in the evening, a visit's forms in their order at the visit, others within days."""
        if form.kind == Assessment.Kind.VISIT:
            return self.timeline.moment(form.due_on, time(10)) + timedelta(minutes=20 * form.position)
        if form.kind == Assessment.Kind.DIARY:
            return self.timeline.moment(form.due_on, time(18)) + timedelta(minutes=chance.randrange(210))
        late = timedelta(days=0 if self.story.visitor else chance.randrange(3), minutes=chance.randrange(480))
        return self.timeline.moment(form.due_on, time(10)) + late

    def _answer(self, form: Assessment, chance: Random, now: datetime) -> None:
        if self.expected.get(form.pk) is not form:
            return
        definition, day = self.definitions[form.instrument], self.timeline.day_of(form.due_on)
        severity = chance.gauss(self.story.severity(day), DAILY_SPREAD)
        answers = plausible_answers(definition, severity, chance, urgent=day in self.story.urgent_days)
        if day in self.story.unfinished_days:
            answers = dict(list(answers.items())[: len(answers) // 2 + 1])
            self.timeline.at(form.closes_at + GRACE, partial(self._close, form))
        else:
            taken = timedelta(minutes=definition.minutes * chance.uniform(0.6, 1.3))
            self.timeline.at(now + taken, partial(self._send, form))
        save_answers(actor=self.participant.actor, now=now, assessment=form, answers=answers)

    def _send(self, form: Assessment, now: datetime) -> None:
        send_response(actor=self.participant.actor, now=now, assessment=form)
        self._after(form)

    def _let_close(self, form: Assessment, now: datetime) -> None:
        if self.expected.get(form.pk) is form:
            self._close(form, now)

    def _close(self, form: Assessment, now: datetime) -> None:
        advance_participant(now=now, participant=self.participant)
        self._after(form)

    def _after(self, form: Assessment) -> None:
        if form.kind != Assessment.Kind.DIARY:
            self.timeline.schedule_changed()
