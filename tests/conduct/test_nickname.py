import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry, FreeText
from epro.conduct.enrolment import change_contact
from epro.conduct.erasure import erase_identity
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.studies.identity import Contact, contact_of, nickname_of
from epro.studies.models import Participant
from tests.support.builders import make_participant, make_study


@pytest.fixture
def participant(db):
    return make_participant(make_study(), name="Ann", email="both@example.org")


def save(participant, *nickname, name="Ann"):
    contact = Contact(name, "both@example.org", "", *nickname)
    change_contact(actor=SYSTEM, now=timezone.now(), participant=participant, contact=contact)
    return nickname_of(Participant.objects.get())


def test_a_caller_that_knows_of_no_nickname_keeps_it(participant):
    save(participant, "Robin")
    assert save(participant, name="Anne") == "Robin"


def test_an_empty_nickname_removes_it(participant):
    save(participant, "Robin")
    save(participant, "")
    assert contact_of(participant) == Contact("Ann", "both@example.org", "")


@pytest.mark.parametrize("nickname", ["", "Robin"])
def test_saving_the_same_nickname_records_nothing(participant, nickname):
    save(participant, nickname)
    entries = Entry.objects.count()
    save(participant, f" {nickname} ")
    assert Entry.objects.count() == entries


def test_thirty_characters_of_any_script_fit(participant):
    assert save(participant, "Ж" * 30) == "Ж" * 30


@pytest.mark.parametrize("nickname", ["x" * 31, "a\nb", "a\rb", "a\0b", "a\u2028b", "a\x85b", "a\tb"])
def test_the_action_refuses_more_than_one_short_line(participant, nickname):
    with pytest.raises(Refused, match="one line of at most 30 characters"):
        save(participant, nickname)


def test_erasure_removes_past_and_present_nicknames(participant):
    save(participant, "Robin")
    save(participant, "Wren")
    erase_identity(actor=SYSTEM, now=timezone.now(), participant=participant, confirmation=participant.code)
    assert not FreeText.objects.filter(text__in=["Robin", "Wren"])
    assert contact_of(Participant.objects.get()) == Contact()
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []
