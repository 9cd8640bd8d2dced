import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.errors import NotAllowed, Refused
from epro.responses.entry.handover import end_handover, hand_over
from epro.studies.models import Handover
from tests.support.builders import make_participant, make_staff, make_study


@pytest.fixture
def participant(db):
    return make_participant(make_study())


@pytest.fixture
def by(participant):
    return {"actor": make_staff(participant.study).actor, "now": timezone.now()}


def test_only_staff_hand_a_tablet_over(participant):
    with pytest.raises(NotAllowed, match="Only a member of staff"):
        hand_over(actor=SYSTEM, now=timezone.now(), participant=participant, identity_confirmed=True)


def test_a_tablet_is_not_handed_to_someone_unconfirmed(participant, by):
    with pytest.raises(Refused, match="Confirm who the patient is"):
        hand_over(**by, participant=participant, identity_confirmed=False)


def test_a_handover_keeps_its_first_ending(participant, by):
    hand_over(**by, participant=participant, identity_confirmed=True)
    first, stale = Handover.objects.get(), Handover.objects.get()
    end_handover(**by, handover=first, ending=Handover.Ending.IDLE)
    end_handover(**by, handover=stale, ending=Handover.Ending.TAKEN_BACK)
    assert Handover.objects.get().ending == Handover.Ending.IDLE
