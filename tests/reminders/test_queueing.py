from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import SYSTEM
from epro.conduct.enrolment import change_contact
from epro.conduct.scheduling import book_visit
from epro.conduct.tick import tick
from epro.instruments.catalogue import builtin_definition
from epro.reminders.kinds import queue_messages
from epro.reminders.models import Message, Reminder
from epro.reminders.planning import plan_reminders
from epro.responses.models import Assessment
from epro.responses.models.reminded import TO_PLAN
from epro.schedule.protocol import ENROLMENT, Offset, Protocol, Visit
from epro.schedule.templates import explorer_hcm, mlhfq_every_four_weeks
from epro.studies.identity import Contact
from epro.studies.models import Participant
from tests.support.builders import complete_form, make_participant, make_study, utc
from tests.support.translated import add_pack

pytestmark = pytest.mark.django_db

ENROLLED = utc("2026-01-05 07:00")
# Due on 14 January, and so open from the 11th to the 17th.
VISIT = Visit(key="check", name="Check", due=Offset(anchor=ENROLMENT, day=10), forms=("mlhfq",))


def enrolled(protocol=None, **details):
    return make_participant(make_study(protocol, now=ENROLLED), now=ENROLLED, **details)


def queued_at(*moments):
    return [tick(now=utc(moment)).queued for moment in moments]


def test_someone_enrolled_into_an_open_form_is_reminded_at_the_next_tick_and_only_once():
    enrolled()
    assert queued_at("2026-01-05 07:01", "2026-01-05 07:01", "2026-01-05 09:00", "2026-01-06 09:00") == [
        *(1, 0, 0, 0)
    ]


def test_a_form_is_reminded_in_the_participants_zone():
    enrolled(Protocol(visits=(VISIT,)), site="02")
    assert queued_at("2026-01-11 09:00", "2026-01-11 14:59", "2026-01-11 15:00") == [0, 0, 1]


def test_a_diary_is_reminded_each_evening_unless_it_is_done():
    participant = enrolled(explorer_hcm())
    assert queued_at("2026-01-05 17:59", "2026-01-05 18:00", "2026-01-06 17:00") == [0, 1, 0]
    complete_form(participant, "hcmsq-v2", now=utc("2026-01-06 17:30"))
    assert queued_at("2026-01-06 18:00", "2026-01-07 18:00") == [0, 1]


def test_forms_that_are_due_together_make_one_message():
    repeats = mlhfq_every_four_weeks().repeats
    enrolled(Protocol(diaries=explorer_hcm().diaries[:1], repeats=repeats))
    assert queued_at("2026-01-05 18:30") == [1]
    instruments = Message.objects.get().reminders.values_list("assessment__instrument", flat=True)
    assert sorted(instruments) == ["hcmsq-v2", "mlhfq"]


@pytest.mark.parametrize(("missed_on", "moved_to"), [("2026-01-12", 21), ("2026-01-19", 28)])
def test_a_moved_or_reopened_window_is_reminded_anew(missed_on, moved_to):
    participant = enrolled(Protocol(visits=(VISIT,)))
    assert queued_at("2026-01-11 09:00", f"{missed_on} 09:00") == [1, 0]
    on = date(2026, 1, moved_to)
    book_visit(actor=SYSTEM, now=utc(f"{missed_on} 10:00"), participant=participant, visit="check", on=on)
    assert queued_at(f"2026-01-{moved_to - 3} 08:59", f"2026-01-{moved_to - 3} 09:00") == [0, 1]


def test_nothing_is_queued_for_a_window_that_closed_during_an_outage():
    enrolled(Protocol(visits=(VISIT,)))
    assert queued_at("2026-01-11 08:00", "2026-01-18 00:00") == [0, 0]
    assert not Reminder.objects.exists()


def test_a_reminder_waits_until_there_is_an_address():
    participant = enrolled(email="")
    assert queued_at("2026-01-05 10:00") == [0]
    contact = Contact(email="late@example.org")
    change_contact(actor=SYSTEM, now=utc("2026-01-05 11:00"), participant=participant, contact=contact)
    assert queued_at("2026-01-05 11:01") == [1]


def test_a_form_that_staff_answer_does_not_remind_the_patient(monkeypatch):
    for_staff = builtin_definition("mlhfq").model_copy(update={"respondent": "clinician"})
    monkeypatch.setattr("epro.studies.questionnaires.builtin_definition", lambda instrument: for_staff)
    assert enrolled().assessments.get().status == "open"
    assert queued_at("2026-01-05 10:00") == [0]


def test_a_tick_with_nothing_due_only_reads_and_does_not_grow_with_the_study():
    study = make_study(now=ENROLLED)
    statements = []
    for newcomers in (1, 6):
        for _ in range(newcomers):
            make_participant(study, now=ENROLLED)
        assert queued_at("2026-01-05 10:00") == [newcomers]
        with CaptureQueriesContext(connection) as queries:
            plan_reminders(now=utc("2026-01-05 10:01"))
            queue_messages(now=utc("2026-01-05 10:01"))
        statements.append([query["sql"].split()[0] for query in queries])
    assert statements[0] == statements[1]
    assert set(statements[0]) == {"SELECT"}
    assert not Assessment.objects.filter(TO_PLAN).exists()


def test_a_form_with_no_wording_in_the_participants_language_is_reminded_once_it_has_one():
    participant = enrolled()
    # As the first release could enrol someone, in a language that the study did not offer.
    Participant.objects.update(language="fr")
    assert queued_at("2026-01-05 07:01") == [0]
    add_pack(participant.study, "mlhfq", "fr")
    assert queued_at("2026-01-05 07:02", "2026-01-05 07:06", "2026-01-05 07:20") == [0, 1, 0]
