"""Refiling a response under the right participant or form."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import FreeText
from epro.conduct.erasure import erase_identity
from epro.conduct.locking import lock_study
from epro.conduct.participation import change_status
from epro.corelab.assignment import deal_interviews
from epro.corelab.results import final_classes
from epro.errors import NotAllowed, Refused
from epro.instruments.alerts import AnswerAlert
from epro.reminders.models import Message
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving
from epro.responses.entry.progress import progress_of
from epro.responses.entry.quoting import earlier_texts
from epro.responses.models import Alert, Response
from epro.responses.review.correcting import correct_answers, corrected_answers
from epro.responses.review.queries import move_query, raise_query
from epro.responses.review.record_digest import record_digest
from epro.responses.review.refiling import forms_to_offer, refile_response
from epro.responses.review.voiding import void_response
from epro.responses.unblinding import report_unblinding
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.changes import StudyLocked
from epro.studies.models import Role
from tests.responses.entry.test_modes import assert_verifies
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.core_lab import give, graded_study, interview, waiting
from tests.support.interviews import ACTIVITIES, add_chfq_shaped, at_enrolment, extra_form, stored
from tests.support.portal import visits_and_diary

pytestmark = pytest.mark.django_db
CHFQ, DIARY = "chfq-shaped", "hcmsq-v2"
IN_PERSON = {"actor": SYSTEM, "giving": Giving(Response.Mode.INTERVIEW)}


class Slip:
    """Two participants at different sites, and a coordinator of both."""

    def __init__(self, study):
        self.study, self.staff = study, make_staff(study, site=None)
        self.wrong = make_participant(study, name="Wilma Wrangel")
        self.right = make_participant(study, name="Renée Okafor", site="02", phone="312 555 0177")

    @property
    def by(self):
        return {"actor": self.staff.actor, "now": timezone.now()}

    def refile(self, response, to=None, reason="Wrong tablet", **by):
        to = to or open_form(self.right, response.instrument)
        return refile_response(**self.by | by, response=response, to=to, reason=reason)


@pytest.fixture
def slip():
    return Slip(make_study())


@pytest.fixture
def own_words():
    slip = Slip(make_study())
    add_chfq_shaped(slip.study)
    return slip


def chfq(participant, **answers):
    form = extra_form(participant, CHFQ)
    return complete_form(participant, CHFQ, assessment=form, every=4, **IN_PERSON, **answers)


@pytest.fixture
def alerting():
    rule = AnswerAlert(key="swelling", label="Swelling", item="q1", at_least=5)
    return Slip(make_study(at_enrolment("mlhfq", alerts={"mlhfq": (rule,)})))


def urgent(participant):
    return complete_form(participant, "mlhfq", assessment=extra_form(participant, "mlhfq"), q1=5)


def texts(participant):
    return " | ".join(FreeText.objects.filter(participant_id=participant.pk).values_list("text", flat=True))


def repeats(participant):
    forms = participant.assessments.exclude(status="cancelled").order_by("due_on")
    return list(forms.values_list("status", "due_on"))


def test_the_copy_is_as_it_was_given_and_times_the_next_form(slip, time_machine):
    time_machine.shift(timedelta(days=1))
    original = complete_form(slip.wrong, "mlhfq", every=2)
    digests = record_digest(slip.wrong), record_digest(slip.right)
    time_machine.shift(timedelta(days=1))
    copy = slip.refile(original)
    for name in ("mode", "pack", "entered_by", "started_at", "answered_at", "entered_at", "answered_on"):
        assert getattr(copy, name) == getattr(original, name)
    assert (copy.copy_of, original.status, original.voiding.ground) == (
        original,
        "voided",
        "wrong_participant",
    )
    assert copy.scores.get(name="total").value == 42
    assert repeats(slip.right) == [("completed", date(2026, 3, 2)), ("upcoming", date(2026, 3, 31))]
    assert repeats(slip.wrong) == [("open", date(2026, 3, 2))]
    assert not {record_digest(slip.wrong), record_digest(slip.right)} & set(digests)
    assert_verifies()


def test_it_is_refiled_once_and_can_be_refiled_back(slip):
    original = complete_form(slip.wrong, "mlhfq", every=2)
    copy = slip.refile(original)
    with pytest.raises(Refused, match="already been refiled"):
        slip.refile(original, extra_form(slip.right, "mlhfq"))
    back = slip.refile(copy, original.assessment)
    assert list(Response.objects.filter(status="completed")) == [back]
    assert (back.participant, stored(back)) == (slip.wrong, stored(original))
    assert_verifies()


def test_two_responses_are_swapped_by_voiding_one_first(slip):
    one, other = complete_form(slip.wrong, "mlhfq", every=1), complete_form(slip.right, "mlhfq", every=3)
    with pytest.raises(Refused, match="Void or refile that one first"):
        slip.refile(one, other.assessment)
    void_response(**slip.by, response=other, reason="Swapped with Wilma Wrangel")
    copies = slip.refile(one, other.assessment), slip.refile(other, one.assessment)
    totals = [(each.participant, each.scores.get(name="total").value) for each in copies]
    assert totals == [(slip.right, 21), (slip.wrong, 63)]
    assert "Wrangel" not in texts(slip.right)
    assert_verifies()


def test_it_needs_the_right_at_both_sites_and_an_unlocked_study(slip):
    response = complete_form(slip.wrong, "mlhfq")
    to = open_form(slip.right, "mlhfq")
    for site in ("01", "02"):
        with pytest.raises(NotAllowed):
            slip.refile(response, actor=make_staff(slip.study, site=site).actor)
    with pytest.raises(Refused, match="Give a reason"):
        slip.refile(response, reason=" ")
    with pytest.raises(Refused, match="under that form already"):
        slip.refile(response, response.assessment)
    lock_study(actor=SYSTEM, now=timezone.now(), study=slip.study, reason="Done")
    with pytest.raises(StudyLocked):
        slip.refile(response, to)
    assert [each.status for each in Response.objects.all()] == ["completed"]


def test_the_right_person_must_have_been_able_to_answer_that_day(slip, time_machine):
    to = open_form(slip.right, "mlhfq")
    time_machine.shift(timedelta(days=1))
    response = complete_form(slip.wrong, "mlhfq")
    change_status(**slip.by, participant=slip.right, status="died", on=date(2026, 3, 2), reason="Told")
    with pytest.raises(Refused, match="2 Mar 2026"):
        slip.refile(response, to)
    time_machine.shift(timedelta(days=1))
    with pytest.raises(Refused, match="before enrolment"):
        slip.refile(response, open_form(make_participant(slip.study), "mlhfq"))
    response.refresh_from_db()
    assert response.status == "completed"


def test_it_can_go_to_a_form_that_it_was_keeping_shut_under_the_spacing_rule(time_machine):
    visit = Visit(key="later", name="Later", due=Offset(anchor="enrolment", day=8), forms=("mlhfq",))
    slip = Slip(make_study(Protocol(visits=(visit,))))
    time_machine.shift(timedelta(days=1))
    extra = extra_form(slip.wrong, "mlhfq")
    time_machine.shift(timedelta(days=1))
    original = complete_form(slip.wrong, "mlhfq", assessment=extra)
    time_machine.shift(timedelta(days=5))
    [held] = forms_to_offer(original, slip.wrong, timezone.now())
    assert (held.visit, held.held) == ("later", True)
    assert slip.refile(original, held).assessment.status == "completed"
    assert_verifies()


def test_a_correction_stays_one_in_the_copy(slip):
    original = complete_form(slip.wrong, "mlhfq", every=2)
    correct_answers(**slip.by, response=original, answers={"q1": 5}, reason="Wilma Wrangel rang")
    copy = slip.refile(original)
    [(before, after)] = corrected_answers(copy)["q1"]
    assert (before.value, after.value, after.correction.reason.text) == (2, 5, "[another participant] rang")
    assert copy.scores.get(name="total").value == 45
    assert_verifies()


def test_neither_record_keeps_what_identifies_the_other(slip):
    original = complete_form(slip.wrong, "mlhfq")
    monitor = make_staff(slip.study, Role.MONITOR).actor
    query = raise_query(actor=monitor, now=timezone.now(), response=original, text="Whose?")
    move_query(**slip.by, query=query, step="answered", text="It is Mrs Okafor's")
    codes = slip.wrong.code, slip.right.code
    copy = slip.refile(
        original, reason=f"RENEE OKAFOR ({codes[1]}, 555-0177) used Wrangel's link, {codes[0]}"
    )
    hidden = "[another participant]"
    assert original.voiding.reason.text == f"{hidden} ({hidden}, {hidden}) used Wrangel's link, {codes[0]}"
    assert f"used {hidden}'s link, {hidden}" in texts(copy.participant)
    assert "okafor" not in texts(slip.wrong).lower()
    assert_verifies()


def test_an_urgent_answer_alerts_the_right_site_and_closes_the_wrong_alert(alerting):
    slip, there = alerting, make_staff(alerting.study, site="02")
    copy = slip.refile(urgent(slip.wrong), extra_form(slip.right, "mlhfq"))
    assert slip.wrong.alerts.get().status == "acknowledged"
    alert = slip.right.alerts.get()
    assert (alert.status, alert.firings.get().response) == ("open", copy)
    assert Message.objects.filter(alert=alert, staff=there).count() == 1
    assert_verifies()


def test_the_wrong_persons_own_urgent_answer_keeps_their_alert_open(alerting):
    slip = alerting
    urgent(slip.wrong)
    slip.refile(urgent(slip.wrong), extra_form(slip.right, "mlhfq"))
    alert = slip.wrong.alerts.get()
    assert (alert.status, sorted(alert.firings.values_list("cause", flat=True))) == ("open", ["", "voided"])


def test_within_one_record_an_acknowledged_alert_is_not_raised_again(alerting):
    slip = alerting
    original = urgent(slip.wrong)
    acknowledge_alert(**slip.by, alert=Alert.objects.get(), note="Rang")
    copy = slip.refile(original, extra_form(slip.wrong, "mlhfq"))
    firing = Alert.objects.get().firings.get()
    assert (firing.response, firing.withdrawn_at, original.voiding.ground) == (copy, None, "wrong_occasion")
    assert_verifies()


def test_typed_answers_go_to_the_right_person_and_are_erased_with_them(own_words):
    slip = own_words
    moved = slip.refile(chfq(slip.wrong, **ACTIVITIES), extra_form(slip.wrong, CHFQ))
    copy = slip.refile(moved, extra_form(slip.right, CHFQ))
    assert "Digging" not in texts(slip.wrong)
    assert earlier_texts(slip.right, copy.definition)["activity1"] == "<b>Digging</b>"
    asks_again = [
        progress_of(extra_form(each, CHFQ), timezone.now()).first_time for each in (slip.wrong, slip.right)
    ]
    assert asks_again == [True, False]
    erase_identity(**slip.by, participant=slip.right, confirmation=slip.right.code)
    assert not FreeText.objects.filter(text__contains="Digging").exists()
    assert_verifies()


def test_typed_answers_are_not_kept_for_someone_who_was_erased(own_words):
    slip = own_words
    erase_identity(**slip.by, participant=slip.right, confirmation=slip.right.code)
    copy = slip.refile(chfq(slip.wrong, **ACTIVITIES), extra_form(slip.right, CHFQ))
    assert str(copy.answers.get(item="activity1").text) == "[erased]"
    assert not FreeText.objects.filter(text__contains="Digging").exists()
    assert_verifies()


def test_items_asked_once_are_still_asked_of_someone_who_has_only_a_later_form(own_words):
    slip = own_words
    chfq(slip.wrong, **ACTIVITIES)
    slip.refile(chfq(slip.wrong), extra_form(slip.right, CHFQ))
    assert progress_of(extra_form(slip.right, CHFQ), timezone.now()).first_time


def test_a_later_form_still_quotes_a_first_one_that_was_refiled(own_words, time_machine):
    slip = own_words
    first = chfq(slip.wrong, **ACTIVITIES)
    time_machine.shift(60)
    later = chfq(slip.wrong)
    slip.refile(first, extra_form(slip.wrong, CHFQ))
    assert earlier_texts(slip.wrong, later.definition, later)["activity2"] == "B"


def test_a_diary_entry_goes_only_to_the_day_on_which_it_was_answered(time_machine):
    slip = Slip(make_study(visits_and_diary()))
    time_machine.shift(timedelta(days=1, hours=6))
    entry = complete_form(slip.wrong, DIARY, every=1)
    days = {
        each.due_on.day: each for each in slip.right.assessments.filter(instrument=DIARY, due_on__month=3)
    }
    time_machine.shift(timedelta(days=2))
    with pytest.raises(Refused, match="diary entry for 2 Mar 2026, not for 3 Mar 2026"):
        slip.refile(entry, days[2])
    copy = slip.refile(entry, days[3])
    assert (copy.diary_date, copy.time_zone, copy.assessment.status) == (
        days[3].due_on,
        "America/Chicago",
        "completed",
    )
    assert slip.wrong.assessments.get(pk=entry.assessment_id).cause == "voided"
    assert_verifies()


def test_a_partial_response_stays_partial_and_still_alerts(alerting, time_machine):
    slip = alerting
    form, to = extra_form(slip.wrong, "mlhfq"), extra_form(slip.right, "mlhfq")
    draft = save_answers(
        actor=slip.wrong.actor, now=timezone.now(), assessment=form, answers={"q1": 5}
    ).response
    with pytest.raises(Refused, match="Only a completed or partial"):
        slip.refile(draft, to)
    change_status(**slip.by, participant=slip.wrong, status="withdrawn", on=date(2026, 3, 2), reason="Left")
    with pytest.raises(Refused, match="can still be answered in full"):
        slip.refile(draft, to)
    time_machine.shift(timedelta(days=9))
    copy = slip.refile(draft, to)
    assert (copy.status, to.status, copy.scores.count()) == ("partial", "partial", 0)
    assert slip.right.alerts.get().status == "open"
    assert_verifies()


def test_a_blinded_interview_is_graded_afresh_and_keeps_its_flag():
    study, _ = graded_study()
    slip, interviewer = Slip(study), make_staff(study, Role.INTERVIEWER, site=None)
    original = interview(study, slip.wrong, actor=interviewer.actor)
    give(original, 2, 2, 2)
    report = {"assessment": original.assessment, "ground": "participant", "timing": "during"}
    report_unblinding(actor=interviewer.actor, now=timezone.now(), **report)
    with pytest.raises(NotAllowed, match="a coordinator must refile it"):
        slip.refile(original, actor=make_staff(study, Role.CLINICIAN, site=None).actor)
    copy = slip.refile(original)
    deal_interviews(now=timezone.now())
    assert (list(final_classes(slip.wrong)), len(waiting(copy))) == ([], 3)
    assert (copy.entered_by, copy.unblindings.get().timing) == (interviewer, "during")
    assert copy.assessment.attestations.get().staff == interviewer
    assert slip.wrong.alerts.get().status == "open"
    assert_verifies()


def test_an_interviewer_who_is_unblinded_later_flags_the_copy():
    study, _ = graded_study()
    slip, interviewer = Slip(study), make_staff(study, Role.INTERVIEWER, site=None)
    copy = slip.refile(interview(study, slip.wrong, actor=interviewer.actor))
    report = {"assessment": copy.assessment, "ground": "staff", "timing": "after"}
    report_unblinding(actor=interviewer.actor, now=timezone.now(), **report)
    assert copy.unblindings.get().timing == "after"
