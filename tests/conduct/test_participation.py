from datetime import date

import pytest

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.conduct.participation import change_status, undo_status_change
from epro.conduct.scheduling import add_unscheduled, book_visit
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.errors import NotAllowed, Refused
from epro.responses.entry.answering import save_answers
from epro.responses.models import Answer
from epro.studies.links import link_url
from epro.studies.models import Role, Study
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form, utc
from tests.support.portal import visits_and_diary

pytestmark = pytest.mark.django_db
START, NOW = utc("2026-03-02 18:00"), utc("2026-03-08 18:00")
_LETTERS = {"completed": "c", "missed": "m", "open": "o", "upcoming": "u", "paused": "P", "ended": "E"}


@pytest.fixture
def participant():
    """Answered the diary on 2 March, and missed 3 to 7 March."""
    participant = make_participant(make_study(visits_and_diary(), now=START), now=START)
    complete_form(participant, "hcmsq-v2", now=START)
    advance_windows(now=NOW)
    return participant


def diary(participant):
    """A letter for each day from 2 to 10 March; a capital for why it was cancelled."""
    days = participant.assessments.filter(kind="diary", due_on__lte=date(2026, 3, 10)).order_by("due_on")
    return "".join(_LETTERS[day.cause if day.status == "cancelled" else day.status] for day in days)


def change(participant, status, day, *, now=NOW, actor=SYSTEM, reason="Synthetic reason"):
    on = date(2026, 3, day)
    change_status(actor=actor, now=now, participant=participant, status=status, on=on, reason=reason)


def undo(participant, now=NOW):
    undo_status_change(actor=SYSTEM, now=now, participant=participant, reason="Wrong participant")


@pytest.mark.parametrize("status", ["withdrawn", "lost", "died"])
def test_a_late_entered_ending_cancels_forms_from_its_date_and_changes_no_answer(participant, status):
    answers = list(Answer.objects.values())
    assert diary(participant) == "cmmmmmouu"
    change(participant, status, 5)
    assert diary(participant) == "cmmEEEEEE"
    assert (participant.status, link_url(participant)) == (status, None)
    assert list(Answer.objects.values()) == answers


def test_only_the_days_of_a_pause_are_excused(participant):
    change(participant, "paused", 4)
    assert diary(participant) == "cmPPPPouu"
    change(participant, "active", 7)
    assert diary(participant) == "cmPPPmouu"
    undo(participant)
    assert (participant.status, diary(participant)) == ("paused", "cmPPPPouu")


def test_a_visit_booked_late_into_a_pause_is_not_missed(participant):
    change(participant, "paused", 3)
    change(participant, "active", 8)
    book_visit(actor=SYSTEM, now=NOW, participant=participant, visit="week4", on=date(2026, 3, 4))
    form = participant.assessments.get(visit="week4")
    assert (form.status, form.cause) == ("cancelled", "paused")


def test_someone_lost_and_found_owes_nothing_for_the_time_between(participant):
    change(participant, "lost", 6)
    change(participant, "active", 10, now=utc("2026-03-10 18:00"))
    assert diary(participant) == "cmmmEEEEo"
    assert link_url(participant)


def test_a_death_can_come_to_light_after_a_later_change(participant):
    change(participant, "paused", 6)
    change(participant, "died", 4)
    assert diary(participant) == "cmEEEEEEE"
    undo(participant)
    assert diary(participant) == "cmmmPPouu"


def test_undoing_restores_every_form_with_its_draft_and_its_reason_for_being_missed(participant):
    by = {"actor": SYSTEM, "now": NOW}
    with recording(**by, study_id=participant.study_id, participant_id=participant.pk) as trail:
        trail.change("test", participant.assessments.get(due_on=date(2026, 3, 6)), cause="in_hospital")
    add_unscheduled(**by, participant=participant, instrument="mlhfq", reason="Extra")
    begun = open_form(participant, "hcmsq-v2", NOW)
    save_answers(actor=participant.actor, now=NOW, assessment=begun, answers={"q1": 1})
    forms = participant.assessments.order_by("pk").values_list("slot", "status", "cause", "opens_at")
    before, link = list(forms.all()), link_url(participant)
    change(participant, "died", 3)
    assert begun.responses.get().status == "partial"
    undo(participant)
    assert list(forms.all()) == before
    assert (begun.responses.get().status, link_url(participant)) == ("draft", link)
    assert participant.status_changes.get().undone_at == NOW
    assert verify(**by).problems == []


def test_undoing_days_later_leaves_the_days_between_missed(participant):
    change(participant, "withdrawn", 8)
    undo(participant, utc("2026-03-10 18:00"))
    assert diary(participant) == "cmmmmmmmo"


@pytest.mark.parametrize(
    ("status", "day", "reason", "message"),
    [
        ("withdrawn", 9, "Moved", "in the future"),
        ("withdrawn", 1, "Moved", "before enrolment on 2 Mar 2026"),
        ("withdrawn", 8, " ", "Give a reason"),
        ("active", 4, "Home", "before the last change, on 5 Mar 2026"),
        ("paused", 8, "Again", "cannot follow “Paused”"),
    ],
)
def test_a_bad_change_changes_nothing(participant, status, day, reason, message):
    change(participant, "paused", 5)
    with pytest.raises(Refused, match=message):
        change(participant, status, day, reason=reason)
    assert (participant.status_changes.count(), diary(participant)) == (1, "cmmPPPouu")


def test_it_needs_site_staff_and_an_unlocked_study(participant):
    with pytest.raises(NotAllowed):
        change(participant, "paused", 5, actor=make_staff(participant.study, Role.MONITOR).actor)
    with pytest.raises(Refused, match="no change to undo"):
        undo(participant)
    change(participant, "paused", 5)
    Study.objects.update(status="locked")
    with pytest.raises(Refused, match="locked"):
        change(participant, "died", 5)
    with pytest.raises(Refused, match="locked"):
        undo(participant)
