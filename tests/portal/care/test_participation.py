from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.tick import tick
from epro.errors import NotAllowed, Refused
from epro.reminders.models import Message
from epro.studies.arms import arm_of, set_arm
from epro.studies.identity import contact_of
from epro.studies.links import find_link, link_url
from epro.studies.models import Participant, Role, Site, Study
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.patient import forms_at_enrolment
from tests.support.portal import text_of

LIST = "/studies/TEST/participants/"
PAGE = f"{LIST}01-001/"
DETAILS = {"name": "Ann", "email": "ann@example.org", "time_zone": "Europe/London"}


@pytest.mark.parametrize(
    ("site", "typed", "stored"),
    [
        ("01", "07400 123456", "+447400123456"),
        ("02", "(312) 555-0199", "+13125550199"),
        ("01", "+1 312 555 0199", "+13125550199"),
    ],
)
def test_a_mobile_number_is_read_as_dialled_in_the_sites_country(study, site, typed, stored):
    assert contact_of(make_participant(study, site=site, phone=typed, channel="sms")).phone == stored


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        ({"channel": "sms"}, "need a mobile number"),
        ({"channel": "sms", "phone": "020 7946 0999"}, "not a mobile number"),
        ({"channel": "sms", "phone": "07400 123"}, "not a phone number"),
        ({"channel": "sms", "phone": "07400 123456 (son)"}, "not a phone number"),
        ({"consent_on": "2026-03-03"}, "cannot be in the future"),
        ({"consent_on": "0026-03-01"}, "Check the year"),
    ],
)
def test_bad_details_are_refused_at_enrolment_and_later(coordinator, study, sent, message):
    make_participant(study)
    before = list(Participant.objects.values())
    for address in ("/studies/TEST/enrol/", f"{PAGE}details/"):
        assert message in coordinator.post(address, DETAILS | {"site": "01"} | sent).text
    assert list(Participant.objects.values()) == before


def test_a_site_with_no_country_needs_the_country_code(study):
    Site.objects.update(country="")
    with pytest.raises(Refused, match="no known country"):
        make_participant(study, phone="07400 123456", channel="sms")


def test_a_recorded_consent_date_changes_only_with_a_reason(coordinator):
    coordinator.post("/studies/TEST/enrol/", DETAILS | {"site": "01", "consent_on": "2026-02-27"})
    assert "Consent 27 Feb 2026" in text_of(coordinator.get(PAGE))
    changed = DETAILS | {"consent_on": "2026-02-26"}
    assert "Give a reason for changing the consent" in coordinator.post(f"{PAGE}details/", changed).text
    coordinator.post(f"{PAGE}details/", changed | {"reason": "Misread"})
    assert Participant.objects.get().consent_on == date(2026, 2, 26)


def test_no_messages_stops_reminders_and_can_be_chosen_in_a_locked_study(coordinator, study):
    reminded = make_participant(study)
    make_participant(study, channel="none")
    tick(now=timezone.now())
    assert {message.participant for message in Message.objects.all()} == {reminded}
    Study.objects.update(status="locked")
    coordinator.post(f"{PAGE}details/", DETAILS | {"channel": "none"})
    assert Participant.objects.get(pk=reminded.pk).channel == "none"


@pytest.mark.parametrize(
    ("route", "theirs", "mine", "reads"),
    [
        ("details/", DETAILS, DETAILS | {"name": "Bea"}, "Name: Ann"),
        ("day-1/", {"on": "2026-03-16"}, {"on": "2026-03-17", "reason": "Mine"}, "Day 1: 16 Mar 2026"),
        ("visits/week4/", {"on": "2026-04-10"}, {"on": "2026-04-11"}, "Week 4: 10 Apr 2026"),
        (
            "participation/",
            {"status": "paused", "on": "2026-03-02", "reason": "Theirs"},
            {"status": "lost", "on": "2026-03-02", "reason": "Mine"},
            "Participation: Paused from 2 Mar 2026",
        ),
    ],
)
def test_a_form_does_not_overwrite_a_change_made_meanwhile(coordinator, study, route, theirs, mine, reads):
    make_participant(study)
    opened = {"opened_on": coordinator.get(PAGE + route).context["opened_on"]}
    assert coordinator.post(PAGE + route, theirs | opened).status_code == 302
    assert f"It now reads: {reads}" in coordinator.post(PAGE + route, mine | opened).text


def test_a_search_keeps_the_name_out_of_the_address(coordinator, study):
    for name in ("Zoë Young", "Adam Old"):
        make_participant(study, name=name)
    address = coordinator.post(LIST, {"q": "Young", "status": "active"}).url
    assert address.startswith(f"{LIST}?status=active&search=")
    assert "Young" not in address
    page = coordinator.get(address)
    assert [row.code for row in page.context["page"]] == ["01-001"]
    assert "q=" not in page.text
    assert coordinator.get(f"{LIST}?search=é").status_code == 200
    coordinator.force_login(make_staff(study))
    assert 'value="Young"' not in coordinator.get(address).text


def test_a_link_is_revoked_and_reissued_in_a_locked_study(coordinator, study):
    participant = make_participant(study)
    first = link_url(participant).rpartition("/")[2]
    Study.objects.update(status="locked")
    page = coordinator.post(f"{PAGE}link/reissue/", {"reason": "Lost card"}, follow=True).text
    assert not find_link(first)
    assert link_url(participant) in page
    assert "it was revoked" in coordinator.post(f"{PAGE}link/revoke/", {"reason": ""}, follow=True).text
    assert link_url(participant) is None
    coordinator.post(f"{PAGE}link/reissue/", {"reason": ""})
    assert find_link(link_url(participant).rpartition("/")[2])


def test_a_date_before_an_answer_is_warned_of_and_a_monitor_reads_no_reason(coordinator, study, time_machine):
    participant = make_participant(study)
    time_machine.move_to(utc("2026-03-03 18:00"))
    coordinator.force_login(make_staff(study))
    complete_form(participant, "mlhfq")
    form = {"status": "withdrawn", "on": "2026-03-02", "reason": "Moving to Leeds", "submission": "one"}
    warned = coordinator.post(f"{PAGE}participation/", form)
    assert "answered a form after this date, on 3 Mar 2026" in warned.text
    for _double_click in range(2):
        sent = coordinator.post(f"{PAGE}participation/", form | {"accepted": warned.context["accepted"]})
        assert sent.url == PAGE
    assert "2 Mar 2026 Withdrawn Moving to Leeds" in text_of(coordinator.get(PAGE))
    coordinator.force_login(make_staff(study, Role.MONITOR))
    assert "Leeds" not in coordinator.get(PAGE).text


@pytest.mark.parametrize(
    ("role", "sees_arm", "may_set"),
    [
        (Role.COORDINATOR, True, True),
        (Role.MANAGER, True, True),
        (Role.MONITOR, True, False),
        (Role.COORDINATOR, False, False),
    ],
)
def test_the_arm_is_seen_and_set_only_by_its_own_permission(client, role, sees_arm, may_set):
    study = make_study(forms_at_enrolment("mlhfq", arms=("Verum", "Placebo")))
    participant, staff = make_participant(study), make_staff(study, role, site=None)
    staff.memberships.update(sees_arm=sees_arm)
    by = {"now": timezone.now(), "participant": participant}
    set_arm(**by, actor=SYSTEM, arm="Verum")
    client.force_login(staff)
    assert ("Verum" in client.get(PAGE).text) == sees_arm
    client.post(f"{PAGE}arm/", {"arm": "Placebo", "reason": "Misread"})
    assert arm_of(participant) == ("Placebo" if may_set else "Verum")
    for arm, message in [("Verum", "Give a reason"), ("Sham", "no arm")]:
        with pytest.raises(Refused if may_set else NotAllowed, match=message if may_set else "role"):
            set_arm(**by, actor=staff.actor, arm=arm)
