"""Opening many windows at once. Enrolment is on Monday 2 March 2026, and London's diary opens at 17:00."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct import windows
from epro.conduct.verification import verify
from epro.conduct.windows import advance_participant, advance_windows
from epro.responses.models import Assessment
from epro.studies.models import Study
from tests.support.builders import make_participant, make_study, utc
from tests.support.portal import visits_and_diary

MORNING, EVENING = utc("2026-03-02 09:00"), utc("2026-03-02 17:00")


@pytest.fixture
def enrol(db):
    study = make_study(visits_and_diary(), now=MORNING)
    return lambda count, **more: [make_participant(study, now=MORNING, **more) for _ in range(count)]


def open_diaries():
    days = Assessment.objects.filter(kind="diary", status="open").order_by("participant")
    return list(days.values_list("participant", flat=True))


def test_windows_opened_together_leave_the_trail_of_one_opened_alone(enrol, monkeypatch):
    monkeypatch.setattr(windows, "BATCH", 2)
    people = enrol(4)
    enrol(1, site="02")
    advance_participant(now=EVENING, participant=people[0])

    assert advance_windows(now=EVENING) == 3

    assert open_diaries() == [each.pk for each in people]
    opened = Entry.objects.filter(action="assessment.opened")
    assert sorted(opened.values_list("participant_id", flat=True)) == open_diaries()
    same = ("at", "study_id", "actor_kind", "actor_name", "subject", "old", "new", "reason")
    assert len(set(opened.values_list(*same))) == 1
    assert verify(actor=SYSTEM, now=EVENING).problems == []
    assert advance_windows(now=EVENING) == 0


def test_opening_takes_no_more_queries_for_more_participants(enrol):
    counts = []
    for count in (1, 5):
        enrol(count)
        with CaptureQueriesContext(connection) as queries:
            assert advance_windows(now=EVENING) == count
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_window_that_passed_unseen_is_missed_and_never_opened(enrol):
    [ann] = enrol(1)
    advance_windows(now=utc("2026-03-03 17:00"))
    days = ann.assessments.filter(kind="diary").order_by("due_on")
    assert [each.status for each in days[:3]] == ["missed", "open", "upcoming"]


def test_a_study_locked_during_the_round_is_left_alone(enrol):
    [ann] = enrol(1)
    Study.objects.update(status="locked")
    windows._open_together([ann.pk], EVENING)
    assert open_diaries() == []


def test_a_batch_that_fails_is_undone_and_opened_one_by_one(enrol, monkeypatch):
    def fail(entries):
        raise RuntimeError

    people = enrol(2)
    monkeypatch.setattr("epro.audit.batches.append_entries", fail)
    advance_windows(now=EVENING)
    assert open_diaries() == [each.pk for each in people]
    assert verify(actor=SYSTEM, now=EVENING).problems == []
