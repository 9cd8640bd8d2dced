"""The core lab's part: fortnightly grading, adjudication and a repeat sample."""

from datetime import datetime, timedelta
from functools import partial

from epro.corelab.adjudicating import adjudicate, disputes_for
from epro.corelab.assignment import deal
from epro.corelab.grading import grade, queue_of
from epro.corelab.managing import draw_repeats, repeatable
from epro.corelab.models import CLASSES, Reading
from epro.demo.staff import ADJUDICATOR, GRADERS, MANAGER
from epro.demo.timeline import History
from epro.responses.models import Response
from epro.studies.models import Study

_INTERVIEW = "nyha-interview"
# Symptoms at rest and on a short walk, yet hardly on exertion. No two graders read that alike.
AT_ODDS = {_INTERVIEW: {"q4a": 0.7, "q3c": 0.5, "q3d": -0.5, "q1c": -0.3, "q1d": -0.7, "q2c": -0.8}}
# In classes: how far a worksheet misleads, how far a reading strays, and each grader's strictness.
WORKSHEET_SPREAD = 0.15
READING_SPREAD = 0.22
STRICTNESS = (0, -0.1, 0.1)

LAST_SITTING = timedelta(days=3)
BETWEEN_SITTINGS = timedelta(weeks=2)
EACH_WORKSHEET = timedelta(minutes=2)
REPEATS = 12
REPEATS_DRAWN = timedelta(days=6)
DAYS_BEFORE_REPEAT = 21
# What is newer than this, and a few repeats, wait for whoever tries the demo.
LEFT_TO_GRADE = timedelta(days=31)
LEFT_TO_ADJUDICATE = timedelta(days=54)
REPEATS_LEFT = 3


def grade_interviews(study: Study, history: History) -> None:
    lab = _Lab(study, history)
    sitting = history.present - LAST_SITTING
    while sitting > history.clock:
        history.at(sitting, lab.sit)
        sitting -= BETWEEN_SITTINGS
    history.at(history.present - REPEATS_DRAWN, lab.draw_sample)
    history.at(history.present, lab.deal)


class _Lab:
    def __init__(self, study: Study, history: History) -> None:
        self.study, self.history = study, history
        self.graders = [account.staff.actor for account in GRADERS]
        self.adjudicator = ADJUDICATOR.staff.actor

    def deal(self, now: datetime) -> None:
        deal(study=self.study, now=now)

    def sit(self, now: datetime) -> None:
        self.deal(now)
        for seat, grader in enumerate(self.graders):
            queue = list(queue_of(grader, self.study).select_related("participant", "response"))
            if seat == 0:
                left = [each for each in queue if each.round == Reading.Round.REPEAT][:REPEATS_LEFT]
                queue = [
                    each for each in queue if each not in left and self._older(each.response, LEFT_TO_GRADE)
                ]
            for reading in queue:
                now += EACH_WORKSHEET
                self.history.at(now, partial(self._grade, seat, reading))
        self.history.at(now + EACH_WORKSHEET, self._adjudicate)

    def draw_sample(self, now: datetime) -> None:
        pool = repeatable(self.study, now - timedelta(days=DAYS_BEFORE_REPEAT))
        if size := min(REPEATS, pool.count()):
            manager = MANAGER.staff.actor
            draw_repeats(actor=manager, now=now, study=self.study, size=size, days_ago=DAYS_BEFORE_REPEAT)

    def _grade(self, seat: int, reading: Reading, now: datetime) -> None:
        interview, timeline = reading.response, self.history.timelines[reading.participant_id]
        seen = self._impression(interview)
        if _INTERVIEW in timeline.story.leanings:
            given = min(max(round(seen), 2), 3) + (0, -1, 1)[seat]
        else:
            chance = timeline.chance(f"grade:{timeline.day_of(interview.answered_on)}:{seat}:{reading.round}")
            given = _nearest_class(chance.gauss(seen + STRICTNESS[seat], READING_SPREAD))
        grade(actor=self.graders[seat], now=now, reading=reading, nyha_class=given)

    def _adjudicate(self, now: datetime) -> None:
        for case in disputes_for(self.adjudicator, self.study).select_related("participant", "response"):
            if self._older(case.response, LEFT_TO_ADJUDICATE):
                chosen = _nearest_class(self._impression(case.response))
                adjudicate(actor=self.adjudicator, now=now, case=case, nyha_class=chosen)

    def _impression(self, interview: Response) -> float:
        """The class that the worksheet suggests, before rounding."""
        timeline = self.history.timelines[interview.participant_id]
        day = timeline.day_of(interview.answered_on)
        return timeline.chance(f"worksheet:{day}").gauss(
            1 + 3 * timeline.story.severity(day), WORKSHEET_SPREAD
        )

    def _older(self, interview: Response, age: timedelta) -> bool:
        return interview.started_at < self.history.present - age


def _nearest_class(impression: float) -> int:
    return min(CLASSES, key=lambda each: abs(each - impression))
