from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connections
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.locking import lock_study, still_open
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.corelab.adjudicating import adjudicate, disputes_for
from epro.corelab.assignment import deal_interviews
from epro.corelab.cases import majority
from epro.corelab.grading import Withdrawn, grade, mend_grade, queue_of
from epro.corelab.managing import draw_repeats, set_graders
from epro.corelab.models import FinalClass, Reading
from epro.corelab.progress import progress_of
from epro.corelab.results import final_classes, grades_of
from epro.errors import NotAllowed, Refused
from epro.responses.review.record_digest import record_digest
from epro.responses.review.voiding import void_response
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.models import Role
from epro.studies.staffing import grant_role, revoke_role
from tests.support.builders import make_staff
from tests.support.core_lab import give, graded_study, interview, waiting

pytestmark = pytest.mark.django_db


def by(staff=None):
    return {"actor": staff.actor if staff else SYSTEM, "now": timezone.now()}


def final(response):
    return [(each.nyha_class, each.decided_by) for each in final_classes(response.participant)]


def loads():
    return Counter(Reading.objects.filter(superseded_at=None).values_list("grader_id", flat=True))


@pytest.mark.parametrize(
    ("grades", "agreed"),
    [([2], 2), ([2, 3], None), ([2, 3, 2], 2), ([1, 2, 3], None), ([2, 2, 1, 3], None), ([4, 4, 4, 1], 4)],
)
def test_a_majority_is_more_than_half(grades, agreed):
    assert majority(grades) == agreed


def test_the_majority_decides_once_all_have_graded_and_a_signature_still_holds():
    study, graders = graded_study()
    response = interview(study)
    signed = record_digest(response.participant)
    assert len({each.code for each in waiting(response)}) == 3
    first, _ = give(response, 2, 2)
    assert final(response) == []
    with pytest.raises(NotAllowed):
        grade(**by(graders[0]), reading=waiting(response)[0], nyha_class=2)
    with pytest.raises(Refused, match="from I to IV"):
        give(response, 5)
    give(response, 3)
    assert final(response) == [(2, "majority")]
    grade(**by(graders[0]), reading=first, nyha_class=2)
    with pytest.raises(Refused, match="already graded"):
        grade(**by(graders[0]), reading=first, nyha_class=4)
    assert Entry.objects.filter(action="reading.graded").count() == 3
    assert [each.nyha_class for each in grades_of(study, study.sites.all())] == [
        each.nyha_class for each in response.readings.order_by("pk")
    ]
    assert not grades_of(study, study.sites.filter(code="02"))
    assert record_digest(response.participant) == signed
    assert verify(**by()).problems == []


def test_an_adjudicator_decides_what_they_did_not_grade_and_a_mended_slip_reopens_it(time_machine):
    study, graders = graded_study()
    grant_role(**by(), study=study, staff=graders[0], role=Role.ADJUDICATOR)
    response = interview(study)
    first, *_ = give(response, 1, 2, 3)
    case = response.grading_cases.get()
    assert progress_of(study).short_of_adjudicator == 1
    assert not disputes_for(graders[0].actor, study)
    with pytest.raises(Withdrawn):
        adjudicate(**by(graders[0]), case=case, nyha_class=1)
    judge = make_staff(study, Role.ADJUDICATOR, site=None)
    for _ in range(2):
        adjudicate(**by(judge), case=case, nyha_class=2)
    assert final(response) == [(2, "adjudicator")]
    mend_grade(**by(graders[0]), reading=first, nyha_class=4)
    assert final(response) == []
    with pytest.raises(Withdrawn):
        adjudicate(**by(judge), case=case, nyha_class=2)
    mend_grade(**by(graders[0]), reading=first, nyha_class=3)
    assert final(response) == [(3, "majority")]
    assert Entry.objects.filter(action="reading.mended").earliest("pk").old_values["nyha_class"] == 1
    time_machine.shift(60)
    give(interview(study), 2)
    with pytest.raises(Refused, match="Only your last"):
        mend_grade(**by(graders[0]), reading=first, nyha_class=1)
    assert verify(**by()).problems == []


def test_work_is_shared_evenly_as_graders_come_and_go():
    study, graders = graded_study(2)
    responses = [interview(study) for _ in range(8)]
    assert progress_of(study).short_of_graders == 8
    give(responses[0], 2, 2)
    assert final(responses[0]) == []
    graders += [make_staff(study, Role.GRADER, site=None) for _ in range(2)]
    tick(now=timezone.now())
    assert loads() == {grader.pk: 6 for grader in graders}
    assert progress_of(study).short_of_graders == 0
    revoke_role(**by(), membership=graders[0].memberships.get(), reason="Synthetic")
    tick(now=timezone.now())
    assert loads()[graders[0].pk] == 1
    assert [len(waiting(each)) for each in responses] == [1] + [3] * 7
    set_graders(**by(), study=study, graders=2)
    tick(now=timezone.now())
    assert final(responses[0]) == [(2, "majority")]
    assert [len(waiting(each)) for each in responses] == [0] + [2] * 7
    entries = Entry.objects.count()
    tick(now=timezone.now())
    assert Entry.objects.count() == entries
    assert verify(**by()).problems == []


def test_nobody_grades_their_own_interview_or_another_sites():
    study, graders = graded_study(2)
    make_staff(study, Role.GRADER, site="02")
    grant_role(**by(), study=study, staff=graders[0], role=Role.INTERVIEWER)
    response = interview(study, actor=graders[0].actor)
    assert [each.grader for each in waiting(response)] == [graders[1]]
    assert progress_of(study).short_of_graders == 1


def test_a_corrected_interview_is_graded_afresh_and_a_voided_one_is_not():
    study, graders = graded_study()
    response = interview(study)
    give(response, 2, 2, 2)
    # No role may correct a blinded interview, so this leaves the mark that a correction would.
    with changing_participant(response.participant, **by(), right=None) as trail:
        trail.change("response.corrected", response, corrected_at=trail.now)
    assert final(response) == []
    assert not grades_of(study, study.sites.all())
    deal_interviews(now=timezone.now())
    assert FinalClass.objects.get().superseded_at
    give(response, 4, 4)
    [last] = waiting(response)
    void_response(**by(make_staff(study)), response=response, reason="Synthetic")
    assert not queue_of(graders[2].actor, study)
    with pytest.raises(Withdrawn):
        grade(**by(graders[2]), reading=last, nyha_class=4)
    deal_interviews(now=timezone.now())
    assert (Reading.objects.count(), loads()) == (6, {})
    assert verify(**by()).problems == []


def test_a_locked_study_takes_no_grades():
    study, _ = graded_study()
    give(interview(study), 1, 1, 1)
    response = interview(study)
    assert still_open(study, timezone.now()).ungraded == 1
    lock_study(**by(), study=study)
    with pytest.raises(StudyLocked):
        give(response, 2)


def test_a_sample_goes_to_the_same_graders_under_new_codes_and_changes_no_class():
    study, graders = graded_study(4)
    responses = [interview(study) for _ in range(3)]
    for response in responses:
        give(response, 2, 2, 2)
    with pytest.raises(NotAllowed):
        draw_repeats(**by(graders[0]), study=study, size=1)
    with pytest.raises(Refused, match="can be drawn: 0"):
        draw_repeats(**by(), study=study, size=1, days_ago=90)
    draw_repeats(actor=SYSTEM, now=timezone.now() + timedelta(days=90), study=study, size=2, days_ago=90)
    drawn = [each for each in responses if waiting(each)]
    assert len(drawn) == 2
    for response in drawn:
        assert {each.grader for each in waiting(response)} == {
            each.grader for each in response.readings.filter(round="first")
        }
        give(response, 4, 4, 4)
        assert final(response) == [(2, "majority")]
    with pytest.raises(Refused, match="can be drawn: 1"):
        draw_repeats(**by(), study=study, size=2)
    assert sum(each.repeats_graded for each in progress_of(study).graders) == 6
    assert verify(**by()).problems == []


@pytest.mark.django_db(transaction=True)
def test_the_last_two_grades_at_once_give_one_final_class():
    study, _ = graded_study()
    response = interview(study)
    give(response, 2)
    together = Barrier(2, timeout=30)

    def send(reading):
        try:
            together.wait()
            grade(**by(reading.grader), reading=reading, nyha_class=3)
        finally:
            connections.close_all()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(send, waiting(response)))
    assert [each.nyha_class for each in FinalClass.objects.all()] == [3]
