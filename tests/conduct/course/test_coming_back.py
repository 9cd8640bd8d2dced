from datetime import time

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.course.consequences import consequences_of
from epro.conduct.course.rescreening import screen_again
from epro.conduct.erasure import erase_identity
from epro.conduct.events import set_cohort
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.reminders.models import Message, Preference
from epro.reminders.preferences import choose_time, opt_out
from epro.schedule.details import Detail
from epro.studies.details import details_of, set_details
from epro.studies.identity import contact_of
from epro.studies.links import find_ended_link, find_link, link_url
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.course import BY, NOW, START, change, correct, diarist, diary, history, march, undo

pytestmark = pytest.mark.django_db


def messages(participant):
    tick(now=NOW)
    return Message.objects.filter(participant=participant, staff=None).count()


def test_a_new_consent_replaces_the_link_and_leaves_the_time_between_excused():
    participant = diarist()
    old = link_url(participant).rpartition("/")[2]
    change(participant, "withdrawn", 4, now=utc("2026-03-04 18:00"))
    with pytest.raises(Refused, match="unless they have consented again"):
        change(participant, "active", 8)
    change(participant, "active", 8, "consented_again")
    # Nothing was asked on 8 and 9 March either, before the consent was entered.
    assert diary(participant) == "mmEEEEEEo"
    assert (find_link(old), find_ended_link(old)) == (None, None)
    assert find_link(link_url(participant).rpartition("/")[2])
    assert messages(participant) == 1
    assert verify(**BY).problems == []


def test_a_repeating_form_is_asked_again_after_a_new_consent():
    participant = make_participant(make_study(now=START), now=START)
    change(participant, "withdrawn", 3, now=utc("2026-03-03 18:00"))
    later = utc("2026-04-20 12:00")
    change(participant, "active", 31, "consented_again", now=later)
    forms = participant.assessments.order_by("due_on")
    assert [(f"{each.due_on:%d %b}", each.status) for each in forms] == [
        ("02 Mar", "cancelled"),
        ("30 Mar", "cancelled"),
        ("27 Apr", "upcoming"),
    ]


@pytest.mark.parametrize("silenced_by", ["wish", "erasure"])
def test_a_new_consent_overrules_no_wish_for_silence(silenced_by):
    participant = diarist()
    change(participant, "withdrawn", 4)
    if silenced_by == "wish":
        opt_out(**BY, participant=participant, via=Preference.Via.LINK)
    else:
        erase_identity(**BY, participant=participant, confirmation=participant.code)
    participant.refresh_from_db()
    assert "No message will be sent" in consequences_of(participant, "active", march(10))[-1]
    change(participant, "active", 10, "consented_again")
    assert (bool(link_url(participant)), messages(participant)) == (True, 0)


@pytest.fixture
def failed():
    details = (
        Detail(key="mrn", name="Hospital number", kind="text", identifying=True),
        Detail(key="age", name="Age", kind="number"),
    )
    participant = diarist(starts_in_screening=True, details=details, cohorts=("Main",))
    set_details(**BY, participant=participant, values={"mrn": "H123", "age": "61"})
    set_cohort(**BY, participant=participant, cohort="Main")
    change(participant, "screen_failure", 5, "criteria_not_met")
    return participant


def test_screening_again_needs_no_retyping(failed):
    choose_time(**BY, participant=failed, at=time(10))
    opt_out(**BY, participant=failed, via=Preference.Via.TEXT)
    new = screen_again(**BY, participant=failed)
    assert (new.code, new.screened_before, history(new)) == ("01-002", failed, [("screening", 10)])
    assert (contact_of(new), new.cohort) == (contact_of(failed), "Main")
    assert (details_of(new, identifying=True), details_of(new, identifying=False)) == (
        {"mrn": "H123"},
        {"age": "61"},
    )
    assert (Preference.objects.get(participant=new).remind_at, messages(new)) == (time(10), 0)
    assert verify(**BY).problems == []


def test_one_person_never_has_two_live_records(failed):
    new = screen_again(**BY, participant=failed)
    for attempt in (
        lambda: screen_again(**BY, participant=failed),
        lambda: undo(failed),
        lambda: change(failed, "died", 9),
        lambda: correct(failed.status_changes.get(status="screen_failure"), 5, status="lost"),
    ):
        with pytest.raises(Refused, match="as 01-002"):
            attempt()
    mistake = change(new, "enrolled_in_error", 10, "wrong_person")
    assert screen_again(**BY, participant=failed).code == "01-003"
    for attempt in (lambda: undo(new), lambda: correct(mistake, 10, status="lost")):
        with pytest.raises(Refused, match="as 01-003"):
            attempt()


def test_screening_again_needs_the_site_a_screen_failure_and_an_identity(failed):
    with pytest.raises(NotAllowed):
        screen_again(actor=make_staff(failed.study, site="02").actor, now=NOW, participant=failed)
    with pytest.raises(Refused, match="Only someone"):
        screen_again(**BY, participant=make_participant(failed.study))
    erase_identity(actor=SYSTEM, now=NOW, participant=failed, confirmation=failed.code)
    with pytest.raises(Refused, match="identity was erased"):
        screen_again(**BY, participant=failed)
