from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.responses.entry.answering import save_answers
from tests.support.api import program
from tests.support.builders import complete_form, make_participant, open_form


def test_the_feed_gives_a_form_when_it_is_closed_without_send(study):
    participant, caller, now = make_participant(study), program(study), timezone.now()
    form = open_form(participant, "mlhfq")
    save_answers(actor=participant.actor, now=now, assessment=form, answers={"q1": 1})
    _, cursor = caller.changes()
    with recording(actor=SYSTEM, now=now, study_id=study.pk, participant_id=participant.pk) as trail:
        closed = {"status": "completed", "closed_without_send": True}
        trail.change("response.closed_without_send", form.responses.get(), **closed)
    (response,), _ = caller.changes(cursor)
    assert (response["status"], response["closed_without_send"]) == ("completed", True)


def test_a_form_that_was_sent_lacks_the_mark(study):
    complete_form(make_participant(study), "mlhfq")
    (response,), _ = program(study).changes()
    assert response["closed_without_send"] is False
