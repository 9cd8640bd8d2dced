from contextlib import suppress

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.responses.attesting import attest
from epro.responses.entry.answering import Incomplete, save_answers, send_response
from epro.responses.entry.modes import AT_HOME, ON_A_TABLET, Giving, Mode
from epro.responses.entry.progress import progress_of
from epro.responses.entry.storing import DECLINED
from epro.responses.models import Response
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form, utc
from tests.support.interviews import ACTIVITIES, add_chfq_shaped, at_enrolment, extra_form, stored
from tests.support.portal import visits_and_diary

IN_PERSON, BY_PHONE, RATING = Giving(Mode.INTERVIEW), Giving(Mode.TELEPHONE), Giving(Mode.RATING)
BY_PARTNER = Giving(Mode.SURROGATE, "partner", "too_ill")


@pytest.fixture(autouse=True)
def _evening(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))


def enrolled(*forms, **rules):
    return make_participant(make_study(at_enrolment(*forms, **rules)))


def save(participant, instrument, giving, actor=None, **answers):
    actor = actor or (participant.actor if giving.by_patient else make_staff(participant.study).actor)
    form = open_form(participant, instrument)
    if instrument == "nyha-interview":
        with suppress(NotAllowed):
            attest(actor=actor, now=timezone.now(), assessment=form)
    return save_answers(actor=actor, now=timezone.now(), assessment=form, answers=answers, giving=giving)


def assert_verifies():
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


@pytest.mark.parametrize(
    ("instrument", "giving", "item", "allowed"),
    [
        ("mlhfq", BY_PHONE, "q1", {Role.COORDINATOR, Role.CLINICIAN}),
        ("actg-qol", BY_PARTNER, "q1", {Role.COORDINATOR, Role.CLINICIAN}),
        ("nyha-class", RATING, "class", {Role.CLINICIAN}),
        ("nyha-interview", IN_PERSON, "q1a", {Role.INTERVIEWER}),
        ("mlhfq", AT_HOME, "q1", set()),
        ("mlhfq", ON_A_TABLET, "q1", set()),
    ],
)
def test_only_the_right_roles_at_the_site_enter_a_form(instrument, giving, item, allowed):
    participant = enrolled(instrument, allow_surrogate=True)
    for role in Role:
        staff = make_staff(participant.study, role, site=None)
        if role in allowed:
            assert (
                save(participant, instrument, giving, staff.actor, **{item: 1}).response.entered_by == staff
            )
            staff = make_staff(participant.study, role, site="02")
        with pytest.raises(NotAllowed):
            save(participant, instrument, giving, staff.actor, **{item: 2})


def test_a_patient_cannot_enter_what_staff_enter():
    participant = enrolled("nyha-class")
    with pytest.raises(NotAllowed):
        save(participant, "nyha-class", RATING, participant.actor, **{"class": 1})
    with pytest.raises(Refused, match="no longer needed"):
        save(participant, "nyha-class", AT_HOME, **{"class": 1})
    assert not Response.objects.exists()


@pytest.mark.parametrize(
    ("instrument", "giving", "surrogates", "why"),
    [
        ("actg-qol", BY_PARTNER, False, "cannot be given this way"),
        ("mlhfq", BY_PARTNER, True, "cannot be given this way"),
        ("mlhfq", Giving(Mode.PAPER), True, "keyed in whole"),
        ("actg-qol", Giving(Mode.SURROGATE, "partner"), True, "why the patient cannot answer"),
        ("actg-qol", Giving(Mode.SURROGATE, "neighbour", "too_ill"), True, "how the surrogate is related"),
        ("actg-qol", Giving(Mode.INTERVIEW, "partner", "too_ill"), True, "Only a surrogate"),
    ],
)
def test_a_way_that_is_not_allowed_records_nothing(instrument, giving, surrogates, why):
    participant = enrolled(instrument, allow_surrogate=surrogates)
    with pytest.raises(Refused, match=why):
        save(participant, instrument, giving, q1=1)
    assert not Response.objects.exists()


@pytest.mark.parametrize(
    ("first", "then", "continues"),
    [
        (AT_HOME, ON_A_TABLET, True),
        (IN_PERSON, BY_PHONE, True),
        (BY_PARTNER, Giving(Mode.SURROGATE, "partner", "cognition"), True),
        (AT_HOME, BY_PHONE, False),
        (IN_PERSON, AT_HOME, False),
        (IN_PERSON, BY_PARTNER, False),
        (BY_PARTNER, Giving(Mode.SURROGATE, "child", "too_ill"), False),
    ],
)
def test_one_response_never_mixes_respondents(first, then, continues):
    participant = enrolled("actg-qol", allow_surrogate=True)
    draft = save(participant, "actg-qol", first, q1=1).response
    response = save(participant, "actg-qol", then, q2=3).response
    draft.refresh_from_db()
    response.refresh_from_db()
    assert (response.mode, response.surrogate_reason) == (then.mode, then.surrogate_reason)
    assert (response.entered_by is None) == then.by_patient
    assert stored(response) == ({"q1": 1, "q2": 3} if continues else {"q2": 3})
    assert (draft.status, stored(draft)["q1"]) == ("draft" if continues else "expired", 1)
    assert_verifies()


def test_staff_cannot_send_the_patients_draft_as_an_interview():
    participant = enrolled("pgis")
    draft = save(participant, "pgis", AT_HOME, severity=1).response
    actor = make_staff(participant.study).actor
    with pytest.raises(Incomplete):
        send_response(actor=actor, now=timezone.now(), assessment=draft.assessment, giving=BY_PHONE)
    draft.refresh_from_db()
    assert (draft.mode, draft.status) == ("home", "draft")


def test_declining_needs_the_studys_leave():
    with pytest.raises(Refused, match="cannot be declined"):
        save(enrolled("mlhfq"), "mlhfq", BY_PHONE, q1=DECLINED)


def test_an_item_is_declined_where_the_study_allows_it_but_never_in_the_hcmsq():
    participant = make_participant(make_study(visits_and_diary().model_copy(update={"allow_decline": True})))
    response = complete_form(participant, "mlhfq", every=1, q1=DECLINED)
    assert stored(response)["q1"] == "declined"
    assert response.scores.get(name="total").value is None
    first = progress_of(open_form(participant, "hcmsq-v2"), timezone.now()).asked[0]
    with pytest.raises(Refused, match="cannot be declined"):
        save(participant, "hcmsq-v2", AT_HOME, **{first.key: DECLINED})
    assert_verifies()


def test_changing_an_answer_retires_its_follow_ups_and_never_revives_them():
    participant = enrolled("nyha-interview")
    actor = make_staff(participant.study, Role.INTERVIEWER).actor
    save(participant, "nyha-interview", IN_PERSON, actor, q1a=3, q1c=2, q1d=4)
    progress = save(participant, "nyha-interview", IN_PERSON, actor, q1a=1)
    assert stored(progress.response) == {"q1a": 1, "q1c": "skipped", "q1d": "skipped"}
    progress = save(participant, "nyha-interview", IN_PERSON, actor, q1a=2)
    assert [item.key for item in progress.unanswered[:3]] == ["q1c", "q1d", "q2a"]
    assert_verifies()


def test_activities_are_named_once_and_quoted_at_later_visits():
    participant = enrolled("pgis")
    add_chfq_shaped(participant.study)
    by = {"actor": make_staff(participant.study).actor, "giving": IN_PERSON}
    first, later = (extra_form(participant, "chfq-shaped") for _ in range(2))
    complete_form(participant, "chfq-shaped", assessment=first, every=2, **by, **ACTIVITIES)

    progress = progress_of(later, timezone.now(), IN_PERSON)
    assert [item.key for item in progress.asked] == [f"q{n}" for n in range(1, 17)]
    assert progress.question(progress.asked[1]) == "You chose “B”. How breathless did it leave you?"
    with pytest.raises(Refused, match="does not apply"):
        save_answers(**by, now=timezone.now(), assessment=later, answers={"activity1": "Another"})
    response = complete_form(participant, "chfq-shaped", assessment=later, every=3, **by)
    assert stored(response)["activity1"] == "skipped"
    assert response.scores.get(name="total").value == 48
    assert_verifies()
