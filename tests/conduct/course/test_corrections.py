import pytest
from django.utils import timezone

from epro.audit.models import Entry
from epro.conduct.participation import warnings_for_correction
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.reminders.models import Message
from epro.studies.links import link_url
from epro.studies.sites import close_site
from tests.support.builders import complete_form, utc
from tests.support.course import BY, NOW, change, correct, diarist, diary, history, march, undo

pytestmark = pytest.mark.django_db


@pytest.fixture
def participant():
    return diarist()


def test_correcting_a_death_moves_what_is_excused_and_sends_nothing(participant):
    tick(now=timezone.now())
    sent = Message.objects.filter(staff=None).count()
    death = change(participant, "died", 5, "unknown_cause")
    correct(death, 8, ground="cardiovascular")
    assert (diary(participant), death.ground) == ("mmmmmmEEE", "cardiovascular")
    correct(death, 3)
    assert (diary(participant), death.ground) == ("mEEEEEEEE", "cardiovascular")
    tick(now=NOW)
    assert Message.objects.filter(staff=None).count() == sent == 1
    assert verify(**BY).problems == []


def test_a_wrong_ending_is_replaced_with_no_live_moment(participant):
    ending = change(participant, "withdrawn", 5, "own_wish")
    correct(ending, 6, status="died")
    assert (history(participant), ending.ground, link_url(participant)) == ([("died", 6)], "", None)
    steps = Entry.objects.filter(action="participant.status_changed").order_by("number")
    assert [each.new_values["status"] for each in steps] == ["withdrawn", "died"]
    assert not Entry.objects.filter(action="assessment.reopened").exists()


@pytest.mark.parametrize(
    ("which", "day", "more", "message"),
    [
        (0, 7, {}, "after the next change, on 6 Mar"),
        (0, 1, {}, "before enrolment"),
        (0, 4, {"status": "died"}, "cannot be corrected to"),
        (1, 3, {}, "before the last change, on 4 Mar"),
        (2, 11, {}, "in the future"),
        (2, 8, {"status": "active"}, "cannot be corrected to"),
        (2, 8, {"status": "died"}, "cannot be corrected to"),
        (2, 8, {"ground": "cardiovascular"}, "not a reason for this change"),
    ],
)
def test_a_bad_correction_changes_nothing(participant, which, day, more, message):
    course = [("paused", 4), ("active", 6), ("withdrawn", 8), ("died", 9)]
    changes = [change(participant, *each) for each in course]
    with pytest.raises(Refused, match=message):
        correct(changes[which], day, **more)
    assert history(participant) == course


def test_an_undone_change_is_not_corrected(participant):
    pause = change(participant, "paused", 4)
    undo(participant)
    with pytest.raises(Refused, match="was undone"):
        correct(pause, 5)


def test_a_date_that_leaves_answers_after_it_is_warned_of(participant):
    complete_form(participant, "hcmsq-v2", now=utc("2026-03-06 18:00"))
    death = change(participant, "died", 8)
    assert warnings_for_correction(death, "died", march(6)) == []
    assert "after this date, on 6 Mar 2026" in warnings_for_correction(death, "died", march(5))[0]


@pytest.mark.parametrize("ending", ["withdrawn", "lost", "completed", "screen_failure", "enrolled_in_error"])
def test_a_death_can_follow_any_ending(participant, ending):
    change(participant, ending, 5)
    assert (diary(participant), link_url(participant)) == ("mmmEEEEEE", None)
    change(participant, "died", 8, "cardiovascular")
    undo(participant)
    assert (history(participant), link_url(participant)) == ([(ending, 5)], None)


def test_another_reason_has_to_be_spelt_out(participant):
    with pytest.raises(Refused, match="Give a reason"):
        change(participant, "withdrawn", 5, "other")


def test_nobody_comes_back_at_a_closed_site(participant):
    ending = change(participant, "withdrawn", 5)
    close_site(**BY, site=participant.site, on=march(9), reason="Finished")
    with pytest.raises(Refused, match="closed on 9 Mar"):
        undo(participant)
    correct(ending, 6, status="died")
    assert history(participant) == [("died", 6)]
