import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.digests import queue_digests
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import NotAllowed
from epro.reminders.digest import choose_digest
from epro.reminders.models import Message
from epro.reminders.sending import send_message
from epro.studies.models import Membership, Role, Study
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.letters import link_in

START = utc("2026-01-02 10:00")


@pytest.fixture
def study(db):
    """At each site, one window that closes at the end of 8 January."""
    study = make_study(now=START)
    for site in ("01", "02"):
        make_participant(study, site=site, now=START, email="")
    queue_digests(now=START)
    return study


def queued_at(*moments):
    return [queue_digests(now=utc(f"2026-01-{moment}")) for moment in moments]


def test_a_coordinator_gets_counts_and_a_link_and_nothing_else(study, mail_server, client):
    staff = make_staff(study)
    make_staff(study, Role.CLINICIAN)
    assert tick(now=utc("2026-01-08 07:00")).digests == 1
    [email] = mail_server.inbox
    body = email.get_content()
    assert (email["To"], email["List-Unsubscribe"]) == (staff.email, None)
    assert [line for line in body.splitlines() if ": " in line] == ["Windows closing: 1"]
    for word in ("TEST", "Synthetic", "North", "MLHFQ", study.participants.first().code):
        assert word not in body + email["Subject"]
    client.force_login(staff)
    assert client.get(link_in(body)).url == "/studies/TEST/today/?site=01"


def test_each_site_has_one_on_its_own_morning(study):
    make_staff(study, site=None)
    assert queued_at("08 06:59", "08 07:00", "08 07:01", "08 12:59", "08 13:00") == [0, 1, 0, 0, 1]
    assert [each.site.code for each in Message.objects.order_by("pk")] == ["01", "02"]
    assert queued_at("09 06:59", "09 07:00") == [0, 1]


def test_a_site_with_nothing_to_do_has_none(db):
    make_staff(make_study(now=START))
    assert queued_at("05 10:00", "06 07:00") == [0, 0]


def test_a_morning_lost_to_an_outage_is_not_made_up(study):
    make_staff(study)
    assert queued_at("08 12:00", "09 03:00", "09 07:00") == [0, 0, 1]


def test_a_tick_between_mornings_makes_one_query(study, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert queued_at("02 11:00") == [0]


def test_a_coordinator_can_switch_it_off_and_on(study):
    staff, other = make_staff(study), make_staff(study)
    choose_digest(actor=staff.actor, now=START, study=study, wanted=False)
    assert queued_at("08 07:00") == [1]
    assert Message.objects.get().staff == other
    choose_digest(actor=staff.actor, now=START, study=study, wanted=True)
    assert queued_at("09 07:00") == [2]
    assert not verify(actor=SYSTEM, now=START).problems
    with pytest.raises(NotAllowed):
        choose_digest(actor=make_staff(study, Role.MONITOR).actor, now=START, study=study, wanted=False)


@pytest.mark.parametrize("change", ["afternoon", "revoked", "locked", "switched off"])
def test_one_that_is_no_longer_wanted_is_dropped(study, change):
    staff = make_staff(study)
    queued_at("08 07:00")
    if change == "revoked":
        Membership.objects.update(revoked_at=START)
    elif change == "locked":
        Study.objects.update(status="locked")
    elif change == "switched off":
        choose_digest(actor=staff.actor, now=START, study=study, wanted=False)
    now = utc("2026-01-08 12:00" if change == "afternoon" else "2026-01-08 07:01")
    assert send_message(message_id=Message.objects.get().pk, now=now) == "dropped"
