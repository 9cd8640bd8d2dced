"""A participant with forms that were closed without Send, beside others that were sent."""

from datetime import date

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.conduct.windows import advance_windows
from epro.responses.entry.answering import save_answers
from tests.support.builders import complete_form, make_participant, make_study, open_form, utc
from tests.support.portal import visits_and_diary

BEFORE_CLOSING, CLOSING, NOW = utc("2026-03-05 23:00"), utc("2026-03-06 02:30"), utc("2026-03-06 12:00")


def close_without_send(response):
    whose = {"study_id": response.participant.study_id, "participant_id": response.participant_id}
    with recording(actor=SYSTEM, now=CLOSING, **whose) as trail:
        trail.change("response.closed_without_send", response, closed_without_send=True, entered_at=CLOSING)


def participant_with_closed_forms():
    """01-001 closed the MLHFQ and the last of 4 diary days without Send. 01-002 sent an MLHFQ."""
    start = utc("2026-03-02 18:00")
    study = make_study(visits_and_diary(), now=start)
    participant, other = (make_participant(study, now=start, day_one=date(2026, 3, 2)) for _ in range(2))
    for each in (participant, other):
        save_answers(
            actor=each.actor, now=start, assessment=open_form(each, "mlhfq", start), answers={"q1": 5}
        )
    form = complete_form(participant, "mlhfq", now=start, every=2)
    complete_form(other, "mlhfq", now=start, every=1)
    for day in range(2, 6):
        now = utc(f"2026-03-0{day} 18:00")
        advance_windows(now=now)
        last_day = complete_form(participant, "hcmsq-v2", now=now, every=1)
    close_without_send(form)
    close_without_send(last_day)
    return participant
