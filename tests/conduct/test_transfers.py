"""Site 01 is in London and 02 in Chicago. The participant enrols on 2 March and moves on 4 March."""

from datetime import date, timedelta

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.conduct.participation import change_status
from epro.conduct.transfers import correct_site, transfer, undo_transfer, warnings_for_move
from epro.conduct.verification import verify
from epro.corelab.assignment import deal_interviews
from epro.errors import NotAllowed, Refused
from epro.reminders.alerts import alert_is_wanted, queue_alerts
from epro.responses.assessments.completion import completion_of, missing_answers
from epro.responses.entry.handover import hand_over, live_handover
from epro.studies.access import Right, participants_of
from epro.studies.site_history import departures
from epro.studies.sites import close_site
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.core_lab import interview, waiting
from tests.support.interviews import at_enrolment
from tests.support.portal import visits_and_diary

MOVED = utc("2026-03-04 19:00")


@pytest.fixture
def study(db):
    return make_study(visits_and_diary())


@pytest.fixture
def participant(study):
    return make_participant(study)


def move(participant, to="02", *, actor=SYSTEM, now=MOVED, on=date(2026, 3, 4), reason="Moved", **more):
    site = participant.study.sites.get(code=to)
    return transfer(actor=actor, now=now, participant=participant, site=site, on=on, reason=reason, **more)


def diary(participant, when):
    return complete_form(participant, "hcmsq-v2", now=utc(when))


def credits(study):
    """Each site's completed and missed diary days, as on 6 March."""
    found = completion_of(study, list(study.sites.all()), utc("2026-03-06 12:00"), "hcmsq-v2")
    return [(tally.completed, tally.missed) for _, tally in found.by_site]


def reach(staff, study):
    return participants_of(staff.actor, study, Right.VIEW_RECORDS).count(), departures(
        staff.actor, study
    ).count()


def test_each_form_stays_credited_to_the_site_of_its_day(study, participant):
    diary(participant, "2026-03-02 18:00")
    diary(participant, "2026-03-04 18:00")  # An hour before the transfer was entered.
    move(participant)
    diary(participant, "2026-03-05 18:00")
    assert credits(study) == [(2, 1), (1, 0)]
    assert [missing_answers(study, [site])[0].forms for site in study.sites.all()] == [2, 1]


def test_a_transfer_entered_late_credits_the_days_between_to_the_new_site(study, participant):
    for day in (3, 4, 5):
        diary(participant, f"2026-03-0{day} 18:00")
    move(participant, now=utc("2026-03-06 09:00"))
    assert credits(study) == [(1, 1), (2, 0)]


def test_a_transfer_back_leaves_each_site_its_own_days(study, participant):
    north, west = make_staff(study), make_staff(study, site="02")
    move(participant, actor=north.actor, now=utc("2026-03-03 09:00"), on=date(2026, 3, 3))
    assert (reach(north, study), reach(west, study)) == ((0, 1), (1, 0))
    move(participant, "01", actor=west.actor, now=utc("2026-03-04 09:00"))
    assert (reach(north, study), reach(west, study)) == ((1, 1), (0, 1))
    assert credits(study) == [(0, 3), (0, 1)]


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"on": date(2026, 3, 5)}, "future"),
        ({"on": date(2026, 3, 1)}, "before enrolment"),
        ({"to": "01"}, "already at site 01"),
        ({"reason": " "}, "Give a reason"),
        ({"time_zone": "Mars/Olympus"}, "time zone"),
    ],
)
def test_a_transfer_that_cannot_be_true_changes_nothing(participant, change, why):
    with pytest.raises(Refused, match=why):
        move(participant, **change)
    participant.refresh_from_db()
    assert (participant.site.code, participant.transfers.count()) == ("01", 0)


def test_a_site_cannot_fetch_a_participant_for_itself(study, participant):
    with pytest.raises(NotAllowed):
        move(participant, actor=make_staff(study, site="02").actor)


def test_nobody_moves_to_a_closed_site_or_in_a_locked_study(study, participant):
    close_site(actor=SYSTEM, now=MOVED, site=study.sites.get(code="02"), on=date(2026, 3, 3), reason="Slow")
    with pytest.raises(Refused, match="closed on 3 Mar 2026"):
        move(participant)
    lock_study(actor=SYSTEM, now=MOVED, study=study)
    with pytest.raises(Refused, match="locked"):
        move(participant)


def test_after_an_ending_only_an_earlier_transfer_is_recorded(participant):
    by = {"actor": SYSTEM, "now": MOVED, "participant": participant}
    change_status(**by, status="withdrawn", on=date(2026, 3, 4), reason="Asked")
    with pytest.raises(Refused, match="has ended"):
        move(participant)
    move(participant, on=date(2026, 3, 3))
    assert (participant.site.code, participant.status) == ("02", "withdrawn")


def test_an_open_alert_goes_to_the_new_site_at_once(study, participant):
    north, west = make_staff(study), make_staff(study, site="02")
    complete_form(participant, "hcmsq-v2", now=MOVED, q11=1)
    [notice] = participant.messages.filter(kind="alert")
    assert notice.staff == north
    assert "1 open alert passes" in warnings_for_move(participant, study.sites.get(code="02"))[0]
    move(participant)
    assert queue_alerts(now=MOVED + timedelta(minutes=1)) == 1
    notices = participant.messages.filter(kind="alert").order_by("pk")
    assert [(each.staff, alert_is_wanted(each, MOVED)) for each in notices] == [(north, False), (west, True)]


def test_an_ungraded_interview_passes_to_the_graders_of_the_new_site(db):
    study = make_study(at_enrolment("nyha-interview"))
    graders = {site: make_staff(study, "grader", site=site) for site in ("01", "02")}
    response = interview(study)
    assert [each.grader for each in waiting(response)] == [graders["01"]]
    move(response.participant)
    deal_interviews(now=MOVED)
    assert [each.grader for each in waiting(response)] == [graders["02"]]


def test_a_tablet_at_the_old_site_stops(study, participant):
    by = {"actor": make_staff(study).actor, "now": MOVED}
    handover = hand_over(**by, participant=participant, identity_confirmed=True)
    warnings = " ".join(warnings_for_move(participant, study.sites.get(code="02")))
    assert all(words in warnings for words in ("nobody will hear", "tablet", "America/Chicago"))
    move(participant)
    assert live_handover(handover.pk, MOVED) is None


def test_the_sender_undoes_a_mistake_with_its_time_zone(study, participant):
    north, west = make_staff(study), make_staff(study, site="02")
    made = move(participant, actor=north.actor, time_zone="America/Chicago")
    opening = participant.assessments.filter(instrument="hcmsq-v2", due_on=date(2026, 3, 6))
    assert opening.get().opens_at == utc("2026-03-06 23:00")
    undo_transfer(actor=north.actor, now=MOVED, transfer=made, reason="Wrong person")
    assert opening.get().opens_at == utc("2026-03-06 17:00")
    assert (reach(north, study), reach(west, study)) == ((1, 0), (0, 0))
    assert credits(study) == [(0, 4), (0, 0)]
    with pytest.raises(Refused, match="already been undone"):
        undo_transfer(actor=north.actor, now=MOVED, transfer=made, reason="Again")
    assert not verify(actor=SYSTEM, now=MOVED).problems


def test_only_the_new_site_undoes_a_transfer_once_there_are_later_answers(study, participant):
    north, west, made = make_staff(study), make_staff(study, site="02"), move(participant)
    diary(participant, "2026-03-05 18:00")
    by = {"now": utc("2026-03-05 19:00"), "transfer": made, "reason": "Wrong person"}
    with pytest.raises(Refused, match="only the staff of site 02"):
        undo_transfer(actor=north.actor, **by)
    with pytest.raises(NotAllowed):
        undo_transfer(actor=make_staff(study, "monitor", site=None).actor, **by)
    undo_transfer(actor=west.actor, **by)
    assert reach(north, study) == (1, 0)


def test_a_wrong_site_keeps_no_view_or_credit(study, participant):
    north, west = make_staff(study), study.sites.get(code="02")
    diary(participant, "2026-03-02 18:00")
    correct_site(actor=north.actor, now=MOVED, participant=participant, site=west, reason="Slip")
    assert reach(north, study) == (0, 0)
    assert credits(study) == [(0, 0), (1, 3)]
    move(participant, "01")
    with pytest.raises(Refused, match="Undo the transfer"):
        correct_site(actor=SYSTEM, now=MOVED, participant=participant, site=west, reason="Slip")
