"""Each form is answered, left unfinished or missed."""

from datetime import datetime, time, timedelta
from functools import partial
from random import Random

from epro.conduct.windows import advance_participant
from epro.demo.answers import habits, plausible_answers
from epro.demo.giving import Givers
from epro.demo.timeline import Timeline
from epro.responses.attesting import attest
from epro.responses.entry.answering import save_answers, send_response
from epro.responses.entry.modes import Mode, may_decline
from epro.responses.entry.storing import DECLINED, Given
from epro.responses.models import Assessment
from epro.schedule.windows import GRACE
from epro.studies.languages import without_wording
from epro.studies.questionnaires import definitions_of

DAILY_SPREAD = 0.04
# How far a rating of change moves for each unit of severity.
FELT_CHANGE = 1.6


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
        self.givers = Givers(timeline)
        self.lacking = {each.id for each in without_wording(self.participant.study, self.story.language)}
        self.timing = {each.instrument for each in self.participant.study.protocol.repeats}
        self.timing |= {key for key, each in self.definitions.items() if each.spacing_days}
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
            elif form.instrument not in self.lacking:
                self.expected[form.pk] = form
                self._decide(form, now)

    def _decide(self, form: Assessment, now: datetime) -> None:
        if self.story.visitor and form.closes_at > self.timeline.present:
            return
        day = self.timeline.day_of(form.due_on)
        chance = self.timeline.chance(f"{form.instrument}:{day}")
        # A visit is attended or missed as a whole.
        attends = (
            self.timeline.chance(f"attends:{form.visit}") if form.kind == Assessment.Kind.VISIT else chance
        )
        forgets = day > self.story.screening_days and attends.random() > self.story.adherence
        start = max(self._usual_time(form, chance), form.opens_at, now)
        scripted = day in (*self.story.urgent_days, *self.story.unfinished_days, *self.story.paper_days)
        if day in self.story.silent_days or (forgets and not scripted) or start >= form.closes_at:
            self.timeline.at(form.closes_at, partial(self._let_close, form))
        else:
            self.timeline.at(start, partial(self._answer, form, chance))

    def _usual_time(self, form: Assessment, chance: Random) -> datetime:
        """The diary in the evening, a visit's forms in their order at the visit, others within days."""
        if form.occurrence:
            return self.timeline.moment(form.due_on - timedelta(days=2), time(19))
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
        answers = self._answers(form, day, chance)
        actor, giving = self.givers.of(form, definition)
        if giving.mode == Mode.PAPER:
            self.givers.key_in(form, definition, answers, now)
            self._after(form)
            return
        if day in self.story.unfinished_days and form.kind != Assessment.Kind.VISIT:
            answers = dict(list(answers.items())[: len(answers) // 2 + 1])
            self.timeline.at(form.closes_at + GRACE, partial(self._close, form))
        else:
            taken = timedelta(minutes=definition.minutes * chance.uniform(0.6, 1.3))
            self.timeline.at(now + taken, partial(self._send, form))
        if definition.respondent == "blinded_interviewer":
            attest(actor=actor, now=now, assessment=form)
        save_answers(actor=actor, now=now, assessment=form, answers=answers, giving=giving)

    def _answers(self, form: Assessment, day: int, chance: Random) -> dict[str, Given]:
        definition, severity = self.definitions[form.instrument], self.story.severity(day)
        if not definition.at_baseline:
            severity = 0.5 + FELT_CHANGE * (severity - self.story.severity_before)
        urgent = day in self.story.urgent_days
        leanings = habits(definition, self.timeline.chance(f"habits:{definition.id}"))
        leanings |= self.story.leanings.get(definition.id, {})
        felt = chance.gauss(severity, DAILY_SPREAD)
        answers = plausible_answers(definition, felt, chance, urgent=urgent, leanings=leanings)
        may = may_decline(definition, self.participant.study.protocol) and definition.respondent == "patient"
        if day in self.story.declining_days and may and len(answers) > 1:
            answers[chance.choice([key for key, value in answers.items() if isinstance(value, int)])] = (
                DECLINED
            )
        return answers

    def _send(self, form: Assessment, now: datetime) -> None:
        actor, giving = self.givers.of(form, self.definitions[form.instrument])
        send_response(actor=actor, now=now, assessment=form, giving=giving)
        self._after(form)

    def _let_close(self, form: Assessment, now: datetime) -> None:
        if self.expected.get(form.pk) is form:
            self._close(form, now)

    def _close(self, form: Assessment, now: datetime) -> None:
        advance_participant(now=now, participant=self.participant)
        self._after(form)

    def _after(self, form: Assessment) -> None:
        # Only a form that repeats, or must keep its distance from the last, can time another.
        if form.instrument in self.timing:
            self.timeline.schedule_changed()
