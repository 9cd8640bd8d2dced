"""Functions that only released programs still call, at their released paths."""

import pytest

from epro.audit.models import Entry
from epro.audit.secrecy import is_secret, tells_arm
from epro.reports.audit_withholding import interview_records
from epro.reports.audit_words import lines_of
from epro.reports.response_words import response_in_words
from epro.reports.single_grades import sees_single_grades
from epro.responses.giving import Giving, Mode
from epro.responses.models import Answer
from epro.responses.withholding import (
    is_withheld,
    rates_independently,
    withheld_instruments,
)
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.interviews import at_enrolment


@pytest.fixture
def study(db):
    return make_study(at_enrolment("nyha-interview"))


@pytest.fixture
def interview(study):
    participant, actor = (
        make_participant(study, name="Zelda Secret"),
        make_staff(study, Role.INTERVIEWER).actor,
    )
    return complete_form(participant, "nyha-interview", actor=actor, giving=Giving(Mode.INTERVIEW), every=2)


@pytest.mark.parametrize(("role", "withheld"), [(Role.CLINICIAN, True), (Role.COORDINATOR, False)])
def test_an_interview_is_withheld_from_a_clinician(study, interview, role, withheld):
    actor = make_staff(study, role).actor
    assert rates_independently(actor, study) is is_withheld(actor, study, interview) is withheld
    assert withheld_instruments(actor, study) == ({"nyha-interview"} if withheld else set())


@pytest.mark.parametrize(("role", "sees"), [(Role.COORDINATOR, False), (Role.MONITOR, True)])
def test_single_grades_are_not_for_site_staff(study, role, sees):
    assert sees_single_grades(make_staff(study, role, site=None).actor, study) is sees


def test_a_flag_withholds_identity_from_the_trail(study, interview):
    actor, entries = make_staff(study).actor, list(Entry.objects.all())
    assert "Zelda" in str([line.changes for line in lines_of(actor, study, entries)])
    assert "Zelda" not in str([line.changes for line in lines_of(actor, study, entries, with_identity=False)])


def test_a_flag_withholds_the_answers_of_a_response(interview):
    assert response_in_words(interview, with_text=False, withheld=False)["rows"]
    assert response_in_words(interview, with_text=False, withheld=True)["rows"] == []


def test_the_answers_of_an_interview_are_among_its_records(interview):
    found = interview_records(list(Entry.objects.all()), {"nyha-interview"})
    assert {pk for subject, pk in found if subject == "answer"} == {each.pk for each in Answer.objects.all()}


def test_secrets_and_arms_are_told_by_name():
    assert [is_secret(name) for name in ("pin_hash", "spin")] == [True, False]
    assert [tells_arm("participant", "{}", new) for new in ('{"arm":"A"}', "{}")] == [True, False]
