from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry, FreeText
from epro.audit.trail import recording
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.errors import NotAllowed, Refused
from epro.responses.assessments.lifecycle import withdraw_form
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving, Mode
from epro.responses.review.correcting import correct_answers, corrected_answers
from epro.responses.review.queries import move_query, raise_query
from epro.responses.review.record_digest import record_digest
from epro.responses.review.reviewing import mark_reviewed
from epro.responses.review.signing import RecordChanged, sign_record, signatures_of
from epro.responses.review.voiding import void_response
from epro.responses.scores.results import results_of, scores_of
from epro.studies.access import Right
from epro.studies.changes import StudyLocked
from epro.studies.models import Role, Study
from tests.support.builders import (
    PASSWORD,
    complete_form,
    make_participant,
    make_staff,
    make_study,
    open_form,
    utc,
)
from tests.support.interviews import at_enrolment, stored
from tests.support.portal import visits_and_diary


@pytest.fixture(autouse=True)
def _verified_afterwards(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    yield
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


@pytest.fixture
def participant():
    return make_participant(make_study())


def by(participant, role=Role.COORDINATOR, site="01"):
    return {"actor": make_staff(participant.study, role, site=site).actor, "now": timezone.now()}


def correct(response, role=Role.COORDINATOR, **answers):
    return correct_answers(
        **by(response.participant, role), response=response, answers=answers, reason="Typo"
    )


def void(response):
    void_response(**by(response.participant), response=response, reason="Someone else's")


def sign(participant, signer=None, **changed):
    given = {"password": PASSWORD, "digest": record_digest(participant)} | changed
    return sign_record(**(signer or by(participant, Role.CLINICIAN)), participant=participant, **given)


def rounds(participant):
    return [(a.status, a.cause, f"{a.due_on:%d %b}") for a in participant.assessments.order_by("slot")]


def test_a_correction_keeps_the_original_replaces_scores_and_lapses_the_review(participant):
    save_answers(
        actor=participant.actor,
        now=timezone.now(),
        assessment=open_form(participant, "mlhfq"),
        answers={"q2": 4},
    )
    response = complete_form(participant, "mlhfq", every=2)
    mark_reviewed(**by(participant), response=response)
    assert response.reviewed_by.name == "Synthetic coordinator"
    correct(response, q1=5, q3=2)
    totals = response.scores.filter(name="total").order_by("pk")
    assert [(row.value, bool(row.replaced_at)) for row in totals] == [(42, True), (45, False)]
    steps = {key: [(a.value, b.value) for a, b in each] for key, each in corrected_answers(response).items()}
    assert steps == {"q1": [(2, 5)]}
    assert response.reviewed_at is None
    with pytest.raises(Refused, match="corrected while you had it open"):
        mark_reviewed(**by(participant), response=response, corrections_seen=0)


def test_scores_keep_the_rule_that_made_them(participant, monkeypatch):
    response = complete_form(participant, "mlhfq", every=2)
    amended = participant.study.protocol.model_copy(update={"missing": "prorate"})
    monkeypatch.setattr(Study, "protocol", amended)
    correct(response, q1=None)
    total = scores_of(response)["total"]
    assert (total.value, total.missing_rule) == (None, "strict")


@pytest.mark.parametrize(
    ("answers", "why"),
    [({"q1": 2}, "nothing to correct"), ({"q2": 1, "q1": 6}, "must be one of"), ({"q0": 1}, "no item")],
)
def test_a_bad_correction_changes_nothing(participant, answers, why):
    response = complete_form(participant, "mlhfq", every=2)
    with pytest.raises(Refused, match=why):
        correct(response, **answers)
    assert set(stored(response).values()) == {2}
    assert not response.corrections.exists()


def test_weekly_scores_and_alerts_follow(time_machine):
    participant = make_participant(make_study(visits_and_diary()), day_one=timezone.now().date())
    for _ in range(4):
        time_machine.shift(timedelta(days=1))
        response = complete_form(participant, "hcmsq-v2")

    def week():
        diary = next(each for each in results_of(participant, timezone.now()) if each.definition.diary)
        return diary.series["tiredness"].points[-1].value

    correct(response, q7=4, q11=1)
    assert week() == 1
    assert participant.alerts.get(status="open").rule == "fainting"
    void(response)
    assert week() is None


def test_branching_follows(monkeypatch):
    participant = make_participant(make_study(at_enrolment("nyha-interview")))
    actor = by(participant, Role.INTERVIEWER)["actor"]
    response = complete_form(
        participant, "nyha-interview", every=1, actor=actor, giving=Giving(Mode.INTERVIEW), q1a=1
    )
    with pytest.raises(NotAllowed):
        correct(response, Role.CLINICIAN, q1a=2)
    # This is the built-in form that branches, so its blinding is set aside from here on.
    monkeypatch.setattr(
        "epro.responses.review.correcting.right_to_correct", lambda _: Right.MANAGE_PARTICIPANTS
    )
    with pytest.raises(Refused, match="q1c does not apply"):
        correct(response, q1c=3)
    correct(response, q1a=2, q1c=3)
    assert [stored(response)[f"q1{each}"] for each in "abcd"] == [2, "skipped", 3, "blank"]


def test_only_the_site_corrects_and_only_a_clinician_a_rating():
    participant = make_participant(make_study(at_enrolment("mlhfq", "nyha-class")))
    response = complete_form(participant, "mlhfq")
    for role in (Role.SPONSOR, Role.MONITOR, Role.MANAGER):
        with pytest.raises(NotAllowed):
            correct(response, role, q1=1)
    actor = by(participant, Role.CLINICIAN)["actor"]
    rating = complete_form(participant, "nyha-class", every=2, actor=actor, giving=Giving(Mode.RATING))
    with pytest.raises(NotAllowed):
        correct(rating, **{"class": 3})
    with pytest.raises(NotAllowed):
        void(rating)
    correct(rating, Role.CLINICIAN, **{"class": 3})
    assert stored(rating) == {"class": 3}


def test_voiding_in_the_window_opens_the_form_again(participant):
    response = complete_form(participant, "mlhfq", every=2)
    void(response)
    assert rounds(participant) == [("open", "", "02 Mar"), ("cancelled", "rescheduled", "30 Mar")]
    for again in (void, lambda each: correct(each, q1=1)):
        with pytest.raises(Refused, match="voided"):
            again(response)
    complete_form(participant, "mlhfq", every=1)
    assert [p.value for p in results_of(participant, timezone.now())[0].series["total"].points] == [21]


@pytest.mark.parametrize(
    ("on", "then"), [("03-20", ("upcoming", "", "30 Mar")), ("04-07", ("open", "", "05 Apr"))]
)
def test_voiding_later_is_a_miss_and_replans_without_taking_an_open_form(participant, time_machine, on, then):
    time_machine.move_to(utc("2026-03-08 18:00"))
    response = complete_form(participant, "mlhfq")
    time_machine.move_to(utc(f"2026-{on} 18:00"))
    void(response)
    assert rounds(participant)[:2] == [("missed", "voided", "02 Mar"), then]


def test_a_query_goes_to_the_site_and_back(participant):
    response = complete_form(participant, "mlhfq")
    site, monitor = by(participant), by(participant, Role.MONITOR)
    with pytest.raises(NotAllowed):
        raise_query(**site, response=response, text="Why?")
    query = raise_query(**monitor, response=response, text="Why?", item="q1")
    for who, step, text, why in [
        (monitor, "answered", "So", "role"),
        (site, "closed", "", "role"),
        (by(participant, site="02"), "answered", "So", "role"),
        (site, "answered", " ", "Write a note"),
        (monitor, "sent_back", "More", "already with the site"),
    ]:
        with pytest.raises(Refused, match=why):
            move_query(**who, query=query, step=step, text=text)
    for who, step, status in [
        (site, "answered", "answered"),
        (monitor, "sent_back", "open"),
        (monitor, "closed", "closed"),
    ]:
        move_query(**who, query=query, step=step, text="Note")
        assert query.status == status
    with pytest.raises(Refused, match="is closed"):
        move_query(**site, query=query, step="answered", text="Late")
    assert query.notes.count() == 4


def test_a_signature_lapses_with_the_data_and_stays_in_the_history(participant):
    response = complete_form(participant, "mlhfq")
    seen = record_digest(participant)
    sign(participant)
    correct(response, q1=1)
    with pytest.raises(RecordChanged):
        sign(participant, digest=seen)
    sign(participant)
    assert [each.valid for each in signatures_of(participant)] == [True, False]
    void(response)
    assert [each.valid for each in signatures_of(participant)] == [False, False]
    with pytest.raises(NotAllowed):
        sign(participant, by(participant))


def test_a_signature_outlives_windows_erasure_and_closing_for_a_lock(time_machine):
    participant = make_participant(make_study(at_enrolment("actg-qol", "mlhfq", "pgis")))
    complete_form(participant, "actg-qol", comment="Synthetic words")
    draft = open_form(participant, "mlhfq")
    save_answers(actor=participant.actor, now=timezone.now(), assessment=draft, answers={"q1": 1})
    sign(participant)
    chain = {"study_id": participant.study_id, "participant_id": participant.pk}
    with recording(actor=SYSTEM, now=timezone.now(), **chain) as trail:
        withdraw_form(trail, draft, "locked")
        for text in FreeText.objects.filter(participant_id=participant.pk):
            trail.erase(text)
    time_machine.shift(timedelta(days=30))
    assert advance_windows(now=timezone.now()) == 1
    assert signatures_of(participant)[0].valid


def test_wrong_passwords_are_audited_and_then_pause_signing(participant):
    signer = by(participant, Role.CLINICIAN)
    for _ in range(5):
        with pytest.raises(Refused, match="not your password"):
            sign(participant, signer, password="wrong")
    with pytest.raises(Refused, match="Too many"):
        sign(participant, signer)
    assert Entry.objects.filter(action="signature.refused").count() == 6
    later = signer | {"now": signer["now"] + timedelta(minutes=16)}
    assert sign(participant, later) == sign(participant, later)


def test_a_locked_study_refuses_everything(participant):
    response = complete_form(participant, "mlhfq")
    site, monitor = by(participant, Role.CLINICIAN), by(participant, Role.MONITOR)
    query = raise_query(**monitor, response=response, text="Why?")
    with recording(actor=SYSTEM, now=timezone.now(), study_id=participant.study_id) as trail:
        trail.change("study.locked", participant.study, status="locked")
    for attempt in [
        lambda: mark_reviewed(**site, response=response),
        lambda: correct_answers(**site, response=response, answers={"q1": 1}, reason="Typo"),
        lambda: void_response(**site, response=response, reason="Misfiled"),
        lambda: raise_query(**monitor, response=response, text="Why?"),
        lambda: move_query(**site, query=query, step="answered", text="So"),
        lambda: sign(participant, site),
    ]:
        with pytest.raises(StudyLocked):
            attempt()
