import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.errors import NotAllowed, Refused
from epro.responses.attesting import attest
from epro.responses.models import Unblinding
from epro.responses.unblinding import report_unblinding
from epro.studies.models import Role
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.interviews import at_enrolment


@pytest.fixture
def participant(db):
    return make_participant(make_study(at_enrolment("nyha-interview", "pgis")))


@pytest.fixture
def by(participant):
    return {"actor": make_staff(participant.study, Role.INTERVIEWER).actor, "now": timezone.now()}


def test_only_a_blinded_interview_is_attested(participant, by):
    with pytest.raises(Refused, match="not a blinded interview"):
        attest(**by, assessment=open_form(participant, "pgis"))


def test_the_system_cannot_attest(participant):
    with pytest.raises(NotAllowed, match="Only the interviewer"):
        attest(actor=SYSTEM, now=timezone.now(), assessment=open_form(participant, "nyha-interview"))


@pytest.mark.parametrize(("ground", "timing"), [("", "before"), ("staff", "")])
def test_an_unblinding_is_reported_in_full(participant, by, ground, timing):
    form = open_form(participant, "nyha-interview")
    with pytest.raises(Refused, match="how you learnt the treatment, and when"):
        report_unblinding(**by, assessment=form, ground=ground, timing=timing)
    assert not Unblinding.objects.exists()
