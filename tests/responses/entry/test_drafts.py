"""How long a draft lasts, and what becomes of one that is never sent."""

from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.amendment_effects import drafts_at_risk
from epro.conduct.locking import lock_study, unlock_study
from epro.conduct.participation import change_status
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.errors import Refused
from epro.responses.assessments.availability import Availability, availability
from epro.responses.assessments.drafts import needs_check
from epro.responses.assessments.missed import record_missed_reason
from epro.responses.entry.answering import ChangedMeanwhile, confirm_answers, save_answers, send_response
from epro.responses.entry.modes import Giving, Mode
from epro.responses.entry.progress import progress_of
from epro.responses.models import Alert, Response
from epro.responses.scores.results import results_of
from epro.schedule.protocol import Offset, Visit
from epro.schedule.templates import TEMPLATES, explorer_hcm, new_protocol
from epro.studies.models import Role
from tests.support.builders import make_participant, make_staff, make_study, open_form, utc, with_older_rules
from tests.support.patient import ALL_ONES, QUIET_DAY, save_draft

pytestmark = pytest.mark.django_db
NOW = utc("2026-03-02 18:00")
OVER = utc("2026-03-09 00:30")
DAY = timedelta(days=1)


@pytest.fixture
def participant():
    return make_participant(make_study())


def by(form, now):
    return {"actor": form.participant.actor, "now": now, "assessment": form}


def at_day_one(instrument, days_after):
    visit = Visit(key="first", name="First", due=Offset(), days_after=days_after, forms=(instrument,))
    return make_participant(make_study(new_protocol(visits=(visit,))), day_one=date(2026, 3, 2))


def outcome():
    response = Response.objects.get()
    return response.status, response.closed_without_send, response.assessment.status


@pytest.mark.parametrize("template", TEMPLATES)
def test_a_template_has_the_newer_rules_and_a_protocol_stored_without_them_does_not(template):
    new = TEMPLATES[template].protocol
    rules = [
        (each.keep_drafts, each.count_unsent, each.unsent_reminder_minutes)
        for each in (new, with_older_rules(new))
    ]
    assert rules == [(True, True, 30), (False, False, 0)]


def test_a_draft_lasts_as_long_as_its_window(participant):
    form = save_draft(participant, "mlhfq", q1=3)
    assert list(save_answers(**by(form, NOW + 6 * DAY), answers={"q2": 1}).answers) == ["q1", "q2"]


def test_a_draft_never_outlasts_its_recall_period():
    form = save_draft(at_day_one("pgis", 20), "pgis", severity=2)
    assert progress_of(form, NOW + 7 * DAY).response
    assert progress_of(form, NOW + 7 * DAY + timedelta(minutes=1)).stale


def test_an_interview_still_lasts_one_day(participant):
    form, giving = open_form(participant, "mlhfq"), Giving(Mode.TELEPHONE)
    save_answers(
        actor=make_staff(participant.study).actor, now=NOW, assessment=form, answers={"q1": 1}, giving=giving
    )
    assert progress_of(form, NOW + DAY + timedelta(minutes=1), giving).stale


def test_a_check_is_recorded_once_and_holds_for_a_day(participant):
    form, later = save_draft(participant, "mlhfq", q1=3), NOW + DAY + timedelta(minutes=30)
    assert [needs_check(Response.objects.get(), at) for at in (NOW + DAY, later)] == [False, True]
    for at in (later, later + timedelta(seconds=1)):
        confirm_answers(**by(form, at))
    assert Entry.objects.get(action="response.checked").actor_kind == "patient"
    assert [needs_check(Response.objects.get(), at) for at in (later + DAY, later + 2 * DAY)] == [False, True]


@pytest.mark.parametrize(("last_answer", "is_baseline"), [(NOW, True), (NOW + DAY, False)])
def test_a_form_is_a_baseline_only_by_its_last_answer(last_answer, is_baseline):
    participant = at_day_one("mlhfq", 3)
    form = save_draft(participant, "mlhfq", **ALL_ONES)
    save_answers(**by(form, last_answer), answers={"q21": 2})
    response = send_response(**by(form, NOW + 2 * DAY))
    assert (response.answered_at, response.entered_at) == (last_answer, NOW + 2 * DAY)
    [results] = results_of(participant, NOW + 2 * DAY)
    assert bool(results.series["total"].baseline) == is_baseline


@pytest.mark.parametrize("action", [send_response, confirm_answers])
def test_nothing_is_done_to_answers_that_were_not_shown(participant, action):
    form = save_draft(participant, "mlhfq", **ALL_ONES)
    shown = progress_of(form, NOW).newest
    save_draft(participant, "mlhfq", q4=5)
    with pytest.raises(ChangedMeanwhile) as refusal:
        action(**by(form, NOW + 2 * DAY), shown=shown)
    assert refusal.value.items == ["q4"]
    assert (Response.objects.get().status, Response.objects.get().checked_at) == ("draft", None)


def test_a_whole_form_counts_once_at_closing_dated_by_its_last_answer(participant):
    form = save_draft(participant, "mlhfq", **ALL_ONES)
    save_answers(**by(form, NOW + DAY), answers={"q1": 5})
    advance_windows(now=OVER - timedelta(minutes=1))
    assert outcome() == ("draft", False, "in_progress")
    assert availability(form, OVER) == Availability.DONE
    for _ in range(2):
        advance_windows(now=OVER)
    response = Response.objects.get()
    assert outcome() == ("completed", True, "completed")
    assert (response.answered_at, response.answered_on, response.entered_at) == (
        NOW + DAY,
        date(2026, 3, 3),
        OVER,
    )
    assert response.scores.get(name="total").value == 25
    assert participant.assessments.get(status="upcoming").due_on == date(2026, 3, 31)
    assert verify(actor=SYSTEM, now=OVER).problems == []


def test_a_form_that_counts_unsent_raises_its_score_alert(participant, time_machine):
    send_response(**by(save_draft(participant, "mlhfq", **ALL_ONES), NOW))
    time_machine.shift(28 * DAY)
    save_draft(participant, "mlhfq", **dict.fromkeys(ALL_ONES, 3))
    advance_windows(now=OVER + 28 * DAY)
    assert Alert.objects.get().rule == "total_worse"


def test_unsent_diary_days_count_towards_four_of_seven(time_machine):
    participant = make_participant(make_study(explorer_hcm()), day_one=date(2026, 3, 2))
    for _ in range(4):
        save_draft(participant, "hcmsq-v2", **QUIET_DAY | {"q7": 2})
        time_machine.shift(DAY)
        advance_windows(now=timezone.now())
    [results] = results_of(participant, NOW + 8 * DAY)
    assert [point.value for point in results.series["tiredness"].points if point.days_used == 4] == [2]


def test_a_form_with_a_gap_is_partial(participant):
    save_draft(participant, "mlhfq", **{key: 1 for key in ALL_ONES if key != "q10"})
    advance_windows(now=OVER)
    assert outcome() == ("partial", False, "partial")


def test_an_unsent_interview_is_partial(participant):
    form, actor = open_form(participant, "mlhfq"), make_staff(participant.study).actor
    save_answers(actor=actor, now=NOW, assessment=form, answers=ALL_ONES, giving=Giving(Mode.TELEPHONE))
    advance_windows(now=OVER)
    assert outcome() == ("partial", False, "partial")


def test_a_form_that_counts_takes_no_reason_for_being_missed(participant):
    form = save_draft(participant, "mlhfq", **ALL_ONES)
    with pytest.raises(Refused, match="takes no reason: completed"):
        record_missed_reason(
            actor=SYSTEM, now=OVER, participant=participant, assessment_ids=[form.pk], cause="forgot"
        )


def test_a_lock_leaves_it_partial_until_the_study_is_unlocked(participant):
    save_draft(participant, "mlhfq", **ALL_ONES)
    lock_study(actor=SYSTEM, now=NOW, study=participant.study)
    advance_windows(now=OVER)
    assert outcome() == ("partial", False, "partial")
    unlock_study(actor=SYSTEM, now=OVER, study=participant.study, reason="Locked by mistake")
    assert outcome() == ("completed", True, "completed")


@pytest.mark.parametrize("status", ["withdrawn", "died"])
def test_a_whole_form_counts_when_participation_ends_and_plans_nothing_more(participant, status):
    save_draft(participant, "mlhfq", **ALL_ONES)
    change_status(
        actor=SYSTEM, now=NOW + DAY, participant=participant, status=status, on=NOW.date(), reason="Told"
    )
    assert outcome() == ("completed", True, "completed")
    assert (Response.objects.get().answered_at, participant.assessments.count()) == (NOW, 1)


def test_a_manager_is_told_what_a_lock_or_an_amendment_would_do_to_drafts(client, participant):
    study = participant.study
    save_draft(participant, "mlhfq", **ALL_ONES)
    save_draft(make_participant(study), "mlhfq", q1=1)
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    assert "1 has every answer" in client.get(reverse("portal:lock_study", args=[study.code])).text
    assert [drafts_at_risk(study, new) for new in (study.protocol, with_older_rules(study.protocol))] == [
        0,
        2,
    ]
