import pytest
from django.utils import timezone

from epro.conduct.participation import change_status
from epro.errors import Refused
from epro.studies.links import reissue_link, revoke_link
from epro.studies.pins import AlreadyChosen, choose_pin, pin_of, reset_pin
from tests.support.builders import make_participant, make_study
from tests.support.wording import by_system


@pytest.fixture
def participant(db):
    return make_participant(make_study())


def choose(participant, typed):
    return choose_pin(actor=participant.actor, now=timezone.now(), participant=participant, typed=typed)


def test_a_link_is_revoked_once(participant):
    revoke_link(**by_system(), participant=participant)
    with pytest.raises(Refused, match="revoked already"):
        revoke_link(**by_system(), participant=participant)


def test_no_link_is_issued_after_a_withdrawal(participant):
    today = participant.today(timezone.now())
    change_status(**by_system(), participant=participant, status="withdrawn", on=today, reason="Asked")
    with pytest.raises(Refused, match="participation has ended"):
        reissue_link(**by_system(), participant=participant)


@pytest.mark.parametrize("typed", ["1111", "1234", "27a9"])
def test_an_unfit_pin_is_not_stored(participant, typed):
    with pytest.raises(Refused, match="A PIN is"):
        choose(participant, typed)
    assert pin_of(participant) is None


def test_a_second_browser_cannot_choose_another_pin(participant):
    first = choose(participant, "2719")
    with pytest.raises(AlreadyChosen):
        choose(participant, "8305")
    assert pin_of(participant).hashed == first.hashed


def test_a_pin_is_reset_once(participant):
    choose(participant, "2719")
    reset_pin(**by_system(), participant=participant)
    with pytest.raises(Refused, match="no PIN to reset"):
        reset_pin(**by_system(), participant=participant)
