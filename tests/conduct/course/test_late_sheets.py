import pytest

from epro.conduct.verification import verify
from epro.errors import Refused
from epro.imports.responses import import_responses
from epro.responses.entry.paper import enter_paper_form, paper_warnings
from epro.responses.review.voiding import void_response
from epro.studies.links import link_url
from epro.studies.questionnaires import pack_for
from epro.studies.status_history import check_could_answer
from tests.support.builders import make_staff
from tests.support.course import BY, NOW, change, diarist, march

pytestmark = pytest.mark.django_db
TWOS = {f"q{number}": "2" for number in range(1, 22)}


@pytest.fixture
def participant():
    return diarist()


def key_in(participant, day, visit="start"):
    form, pack = participant.assessments.get(visit=visit), pack_for(participant, "mlhfq")
    return enter_paper_form(
        **BY, assessment=form, pack=pack, typed=TWOS, filled_in_on=march(day), reason="Late"
    )


def import_on(participant, day):
    content = f"subject,date,{','.join(TWOS)}\n01-001,{march(day)},{','.join(TWOS.values())}".encode()
    actor = make_staff(participant.study).actor
    return import_responses(
        actor=actor, now=NOW, study=participant.study, instrument="mlhfq", content=content
    )


@pytest.mark.parametrize("enter", [key_in, import_on])
@pytest.mark.parametrize(("status", "day"), [("died", 3), ("withdrawn", 4), ("paused", 3)])
def test_a_sheet_from_before_fills_the_form_that_was_cancelled(participant, enter, status, day):
    change(participant, status, 4)
    assert participant.assessments.get(visit="start").status == "cancelled"
    enter(participant, day)
    response = participant.responses.get()
    assert (response.assessment.visit, response.assessment.status) == ("start", "completed")
    assert response.scores.get(name="total").value == 42
    assert (participant.status, bool(link_url(participant))) == (status, status == "paused")
    assert verify(**BY).problems == []


@pytest.mark.parametrize("enter", [key_in, import_on])
def test_a_sheet_from_after_a_withdrawal_is_refused_although_a_death_came_later(participant, enter):
    change(participant, "withdrawn", 7)
    change(participant, "died", 9)
    with pytest.raises(Refused, match="after participation ended, on 7 Mar 2026"):
        enter(participant, 8)
    assert not participant.responses.exists()


def test_a_form_whose_window_they_never_saw_stays_cancelled(participant):
    change(participant, "died", 4)
    form = participant.assessments.get(due_on=march(5))
    with pytest.raises(Refused, match="was cancelled"):
        enter_paper_form(
            **BY,
            assessment=form,
            pack=pack_for(participant, "hcmsq-v2"),
            typed={"q1": "1"},
            filled_in_on=march(5),
        )
    with pytest.raises(Refused, match="was cancelled"):
        key_in(participant, 3, "week4")


def refused_days(participant):
    days = []
    for day in range(2, 11):
        try:
            check_could_answer(participant, march(day))
        except Refused:
            days.append(day)
    return days


def test_only_the_days_between_a_withdrawal_and_a_new_consent_are_refused(participant):
    change(participant, "withdrawn", 4)
    change(participant, "active", 7, "consented_again")
    assert refused_days(participant) == [5, 6]


def test_a_death_that_came_to_light_late_overrules_a_return(participant):
    change(participant, "lost", 7)
    change(participant, "active", 8)
    change(participant, "died", 5)
    assert refused_days(participant) == [6, 7, 8, 9, 10]


def test_a_sheet_dated_in_a_pause_is_warned_of(participant):
    change(participant, "paused", 4)
    form, definition = (
        participant.assessments.get(visit="start"),
        pack_for(participant, "mlhfq").wording.definition,
    )
    assert paper_warnings(form, definition, TWOS, march(3), None) == []
    assert "paused on 4 Mar 2026" in paper_warnings(form, definition, TWOS, march(4), None)[0]


def test_voiding_such_a_sheet_leaves_the_form_excused(participant):
    change(participant, "died", 4)
    void_response(
        actor=make_staff(participant.study).actor,
        now=NOW,
        response=key_in(participant, 3),
        reason="Someone else's",
    )
    form = participant.assessments.get(visit="start")
    assert (form.status, form.cause) == ("cancelled", "ended")
