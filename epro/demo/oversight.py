"""The staff's part: arms, alerts, queries, corrections, signatures, unblinding, withdrawals and deaths."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import partial

from epro.conduct.participation import change_status
from epro.demo.staff import CLINICIAN, INTERVIEWER, MANAGER, MONITOR
from epro.demo.timeline import Timeline
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.models import Alert, Correction, QueryNote, Response, Unblinding
from epro.responses.review.correcting import correct_answers
from epro.responses.review.queries import move_query, raise_query
from epro.responses.review.record_digest import record_digest
from epro.responses.review.signing import sign_record
from epro.responses.unblinding import report_unblinding
from epro.studies.arms import set_arm
from epro.studies.models import Participant

ARMS = ("Treatment", "Control")
AFTERNOON = time(15)
# Alerts newer than this are left open, for whoever tries the demo.
LEFT_OPEN = timedelta(days=4)


def oversee(timeline: Timeline) -> None:
    story = timeline.story
    is_randomised = timeline.participant.study.protocol.arms and story.fails_screening_on is None
    events: list[tuple[int | None, Callable[[Timeline, datetime], None]]] = [
        (story.screening_days if is_randomised else None, _allocate),
        (story.withdraws_on, partial(_end, Participant.Status.WITHDRAWN, "own_wish")),
        (story.dies_on, partial(_end, Participant.Status.DIED, "cardiovascular")),
        (story.queried_on, _query),
        (story.signed_on, _sign),
        (story.unblinded_on, _report_unblinding),
    ]
    for day, event in events:
        if day is not None:
            timeline.at(timeline.moment(timeline.date_of(day), AFTERNOON), partial(event, timeline))
    timeline.at(timeline.present - LEFT_OPEN, partial(_acknowledge, timeline))


def _allocate(timeline: Timeline, now: datetime) -> None:
    story = timeline.story
    improves = story.severity_after < story.severity_before - 0.1
    treated = timeline.chance("arm").random() < (0.8 if improves else 0.2)
    arm = ARMS[0 if (treated if story.treated is None else story.treated) else 1]
    set_arm(actor=MANAGER.staff.actor, now=now, participant=timeline.participant, arm=arm)


def _end(status: str, ground: str, timeline: Timeline, now: datetime) -> None:
    change_status(
        actor=timeline.coordinator,
        now=now,
        participant=timeline.participant,
        status=status,
        on=timeline.participant.today(now),
        ground=ground,
    )
    timeline.schedule_changed()


def _query(timeline: Timeline, now: datetime) -> None:
    """Two queries on the first form: one is settled by a correction, and one waits for the site."""
    response = timeline.participant.responses.filter(status=Response.Status.COMPLETED).earliest("pk")
    monitor = MONITOR.staff.actor
    first, second = response.answers.filter(replaced_at=None, value__isnull=False).order_by("pk")[:2]
    settled, _ = (
        raise_query(
            actor=monitor, now=now, response=response, item=answer.item, text="Synthetic: check the source."
        )
        for answer in (first, second)
    )
    other = next(code for code in response.definition.item(first.item).codes if code != first.value)
    correct_answers(
        actor=timeline.coordinator,
        now=now,
        response=response,
        answers={first.item: other},
        reason="Synthetic: keyed in wrongly.",
        ground=Correction.Ground.SOURCE,
    )
    step = QueryNote.Step
    move_query(actor=timeline.coordinator, now=now, query=settled, step=step.ANSWERED, text="Corrected.")
    move_query(actor=monitor, now=now, query=settled, step=step.CLOSED)


def _sign(timeline: Timeline, now: datetime) -> None:
    participant = timeline.participant
    sign_record(
        actor=CLINICIAN.staff.actor,
        now=now,
        participant=participant,
        password=CLINICIAN.password,
        digest=record_digest(participant),
    )


def _report_unblinding(timeline: Timeline, now: datetime) -> None:
    report_unblinding(
        actor=INTERVIEWER.staff.actor,
        now=now,
        assessment=timeline.participant.responses.filter(instrument="nyha-interview").latest("pk").assessment,
        ground=Unblinding.Ground.PARTICIPANT,
        timing=Unblinding.Timing.DURING,
    )


def _acknowledge(timeline: Timeline, now: datetime) -> None:
    for alert in timeline.participant.alerts.filter(status=Alert.Status.OPEN):
        acknowledge_alert(actor=timeline.coordinator, now=now, alert=alert, note="Synthetic: phoned them.")
