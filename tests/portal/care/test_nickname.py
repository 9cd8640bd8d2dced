import logging

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.enrolment import enrol
from epro.studies.identity import Contact, nickname_of
from epro.studies.models import Participant, Role
from tests.support.builders import make_staff, make_study
from tests.support.portal import text_of

ENROL = "/studies/TEST/enrol/"
FIRST = "/studies/TEST/participants/01-001/"
SHARED = "both@example.org"


def enrolled(study, email=SHARED, phone="", nickname=None, site="01"):
    contact = Contact("Ann", email, phone, nickname)
    return enrol(actor=SYSTEM, now=timezone.now(), site=study.sites.get(code=site), contact=contact)


def send_enrolment(client, **typed):
    return client.post(ENROL, {"site": "01", "name": "Bob", **typed})


def send_details(client, **typed):
    return client.post(f"{FIRST}details/", {"name": "Ann", "time_zone": "Europe/London", **typed})


def test_a_shared_address_asks_for_both_nicknames(coordinator, study):
    enrolled(study)
    assert send_enrolment(coordinator, email="BOTH@Example.org").context["warnings"] == [
        "The e-mail address is shared with participant 01-001. Give this person a nickname, so that each "
        "can tell whose message or page is whose. Give one to participant 01-001 too."
    ]
    assert Participant.objects.count() == 1


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("07400 123456", "+447400123456"),
        ("+44 (0)7400 123456", "07400-12 34 56"),
        ("0044 7400 123456", "07400123456"),
        ("(+44) 7400 123456", "07400 123456 (wife)"),
        ("+354 611 1234", "611 1234"),
        ("+7 912 345 67 89", "8 (912) 345-67-89"),
    ],
)
def test_a_shared_number_asks_however_it_is_written(coordinator, study, stored, typed):
    enrolled(study, phone=stored)
    assert "number is shared with participant 01-001" in text_of(send_enrolment(coordinator, phone=typed))


@pytest.mark.parametrize(("stored", "typed"), [("", ""), ("312 555 0177", "212 555 0177"), ("none", "none")])
def test_an_absent_or_merely_similar_number_is_not_shared(coordinator, study, stored, typed):
    enrolled(study, email="", phone=stored)
    assert send_enrolment(coordinator, phone=typed).status_code == 302


def test_enrolment_can_go_ahead_without_a_nickname(coordinator, study):
    enrolled(study)
    accepted = send_enrolment(coordinator, email=SHARED).context["accepted"]
    send_enrolment(coordinator, email=SHARED, accepted=accepted)
    assert nickname_of(Participant.objects.get(code="01-002")) == ""


def test_after_enrolment_with_a_nickname_one_is_suggested_for_the_other_person(coordinator, study):
    enrolled(study)
    page = text_of(coordinator.get(send_enrolment(coordinator, email=SHARED, nickname="Wren").url))
    assert nickname_of(Participant.objects.get(code="01-002")) == "Wren"
    assert "Give participant 01-001 a nickname too" in page


def test_the_same_nickname_at_one_address_is_questioned(coordinator, study):
    enrolled(study, nickname="Robin")
    assert "and so is the nickname" in text_of(send_enrolment(coordinator, email=SHARED, nickname="robin"))


def test_the_same_nickname_at_another_address_is_accepted(coordinator, study):
    enrolled(study, nickname="Robin")
    assert send_enrolment(coordinator, email="own@example.org", nickname="Robin").status_code == 302


@pytest.mark.parametrize("nickname", ["", "Wren"])
def test_nobody_at_another_site_or_study_is_hinted_at(coordinator, study, nickname):
    enrolled(study, site="02")
    enrolled(make_study(code="OTHER"))
    saved = send_enrolment(coordinator, email=SHARED, nickname=nickname)
    assert "is shared" not in text_of(coordinator.get(saved.url))


def test_an_edit_that_makes_an_address_shared_asks(coordinator, study):
    enrolled(study, email="own@example.org")
    enrolled(study)
    assert "shared with participant 01-002" in text_of(send_details(coordinator, email=SHARED, nickname=""))


def test_removing_a_needed_nickname_asks(coordinator, study):
    enrolled(study, nickname="Robin")
    enrolled(study, nickname="Wren")
    assert "Give this person a nickname" in text_of(send_details(coordinator, email=SHARED, nickname=""))


def test_another_edit_does_not_ask_again(coordinator, study):
    enrolled(study)
    enrolled(study)
    assert send_details(coordinator, name="Anne", email=SHARED, nickname="").status_code == 302


@pytest.mark.parametrize(
    ("typed", "kept"), [({"nickname": "Wren"}, "Wren"), ({"nickname": ""}, ""), ({}, "Robin")]
)
def test_an_edit_saves_the_nickname_only_if_the_field_was_sent(coordinator, study, typed, kept):
    enrolled(study, nickname="Robin")
    assert send_details(coordinator, email=SHARED, **typed).status_code == 302
    assert nickname_of(Participant.objects.get()) == kept


@pytest.mark.parametrize("page", [FIRST, "/studies/TEST/audit/?participant=01-001"])
@pytest.mark.parametrize(("role", "shown"), [(Role.COORDINATOR, True), (Role.MONITOR, False)])
def test_only_site_staff_read_a_nickname(client, study, page, role, shown):
    enrolled(study, nickname="Robin")
    client.force_login(make_staff(study, role))
    text = text_of(client.get(page))
    assert "01-001" in text
    assert ("Robin" in text) == shown


def test_the_trail_tells_a_monitor_that_a_nickname_is_withheld(client, study):
    enrolled(study, nickname="Robin")
    client.force_login(make_staff(study, Role.MONITOR))
    assert "Nickname: [withheld]" in text_of(client.get("/studies/TEST/audit/?participant=01-001"))


def test_a_nickname_reaches_no_log_or_url(coordinator, study, caplog):
    caplog.set_level(logging.DEBUG)
    url = send_enrolment(coordinator, email=SHARED, nickname="Robin").url
    assert nickname_of(Participant.objects.get()) == "Robin"
    assert "Robin" not in url + caplog.text
