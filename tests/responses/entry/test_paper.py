from datetime import date

import pytest
from django.db import transaction

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.responses.entry.answering import save_answers
from epro.responses.entry.paper import enter_paper_form, paper_warnings, read_entry
from epro.responses.entry.progress import current_answers
from epro.responses.models import Assessment, Response
from epro.studies.models import Role, Study
from epro.studies.questionnaires import current_pack, pack_for
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.paper import allow_on_paper, one_visit
from tests.support.portal import visits_and_diary

pytestmark = pytest.mark.django_db
ENROLLED = utc("2026-03-02 10:00")
LATER = utc("2026-03-20 10:00")
TWOS = {f"q{number}": "2" for number in range(1, 22)}


def first_form(protocol=None, instrument="mlhfq"):
    participant = make_participant(make_study(protocol, now=ENROLLED), now=ENROLLED)
    return participant.assessments.filter(instrument=instrument).earliest("due_on")


def key_in(form, typed=TWOS, *, now=ENROLLED, on=date(2026, 3, 2), actor=SYSTEM, pack=None, **more):
    pack = pack or pack_for(form.participant, form.instrument)
    return enter_paper_form(
        actor=actor, now=now, assessment=form, pack=pack, typed=typed, filled_in_on=on, **more
    )


def scores(response):
    return dict(response.scores.values_list("name", "value"))


def test_a_missed_form_is_filled_and_times_the_next_repeat():
    form = first_form()
    staff = make_staff(form.participant.study)
    response = key_in(form, TWOS | {"q8": "n"}, now=LATER, on=date(2026, 3, 5), actor=staff.actor)
    response.refresh_from_db()
    assert (response.mode, response.entered_by, response.entered_at) == ("paper", staff, LATER)
    assert (response.answered_on, response.answered_at) == (date(2026, 3, 5), None)
    answer = current_answers(response)["q8"]
    assert (answer.value, answer.reading) == (0, "not_applying")
    assert scores(response)["total"] == 40
    schedule = form.participant.assessments.order_by("due_on").values_list("status", "due_on")
    assert list(schedule) == [("completed", date(2026, 3, 2)), ("upcoming", date(2026, 4, 2))]
    assert verify(actor=SYSTEM, now=LATER).problems == []


def test_a_gap_is_blank_and_empties_only_the_scores_that_need_it():
    response = key_in(first_form(), TWOS | {"q10": ""})
    assert current_answers(response)["q10"].status == "blank"
    assert (scores(response)["total"], scores(response)["physical"]) == (None, 16)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"on": date(2026, 3, 21)}, "in the future"),
        ({"on": date(2026, 3, 1), "reason": "Early"}, "before enrolment"),
        ({"on": date(2026, 3, 9)}, "Give a reason"),
        ({"typed": TWOS | {"q4": "7"}}, "Question 4: .* Check the paper"),
        ({"typed": TWOS | {"q4": "d"}}, "declined"),
        ({"typed": {"q22": "1"}}, "no item"),
        ({"typed": {"q1": " "}}, "no answer"),
    ],
)
def test_a_refusal_stores_nothing(change, message):
    form = first_form()
    with pytest.raises(Refused, match=message):
        key_in(form, now=LATER, **change)
    assert not Response.objects.exists()


def test_the_windows_last_day_needs_no_reason():
    assert key_in(first_form(), now=LATER, on=date(2026, 3, 8)).status == "completed"


def test_the_reason_for_a_late_date_is_in_the_trail():
    key_in(first_form(), now=LATER, on=date(2026, 3, 9), reason="In hospital")
    assert Entry.objects.get(action="response.transcribed").reason.text == "In hospital"


@pytest.mark.parametrize("now", [ENROLLED, LATER], ids=["draft", "partial"])
def test_answers_begun_on_screen_are_set_aside_only_knowingly(now):
    form = first_form()
    begun = save_answers(
        actor=form.participant.actor, now=ENROLLED, assessment=form, answers={"q1": 5}
    ).response
    with pytest.raises(Refused, match="begun on screen"):
        key_in(form, now=now)
    assert scores(key_in(form, now=now, replacing=begun))["total"] == 42
    begun.refresh_from_db()
    assert (begun.status, current_answers(begun)["q1"].value) == ("expired", 5)
    assert verify(actor=SYSTEM, now=now).problems == []


def test_a_completed_upcoming_or_cancelled_form_is_refused():
    form = first_form()
    done = complete_form(form.participant, "mlhfq", now=ENROLLED)
    with pytest.raises(Refused, match="already completed"):
        key_in(form, replacing=done)
    following = form.participant.assessments.get(status="upcoming")
    with pytest.raises(Refused, match="not open yet"):
        key_in(following, reason="Early")
    Assessment.objects.filter(pk=following.pk).update(status="cancelled")
    with pytest.raises(Refused, match="cancelled"):
        key_in(following, reason="Early")


def test_only_site_staff_with_this_studys_wording_and_before_the_lock():
    form = first_form()
    study = form.participant.study
    for other in (make_staff(study, Role.MONITOR), make_staff(study, site="02"), form.participant):
        with pytest.raises(NotAllowed):
            key_in(form, actor=other.actor)
    with pytest.raises(Refused, match="not an approved wording"):
        key_in(form, pack=current_pack(make_study(code="OTHER"), "mlhfq", "en"))
    Study.objects.update(status="locked")
    with pytest.raises(Refused, match="locked"):
        key_in(form)


def test_a_diary_sheet_counts_once_for_its_own_date_and_has_no_time():
    form = first_form(visits_and_diary().model_copy(update={"allow_decline": True}), "hcmsq-v2")
    with pytest.raises(Refused, match="diary entry for 2 Mar 2026"):
        key_in(form, {"q7": "3"}, now=LATER, on=date(2026, 3, 3), reason="Forgot")
    with pytest.raises(Refused, match="declined"):
        key_in(form, {"q7": "d"}, now=LATER)
    response = key_in(form, {"q7": "3"}, now=LATER)
    assert (response.diary_date, response.answered_at) == (date(2026, 3, 2), None)
    assert (scores(response)["tiredness"], scores(response)["sob"]) == (3, None)
    with pytest.raises(Refused, match="already completed"):
        key_in(form, {"q7": "1"}, now=LATER)


def test_a_draw_is_recorded_and_a_retry_draws_the_same():
    form = first_form(one_visit("actg-qol", allow_decline=True), "actg-qol")
    doubles = {f"q7{letter}": "2+3" for letter in "abcdefghi"}
    with transaction.atomic():
        first = current_answers(key_in(form, doubles))
        transaction.set_rollback(True)
    again = current_answers(key_in(form, dict.fromkeys(doubles, "3+2") | {"q1": "d", "q2": "9!"}))
    for key in doubles:
        assert (again[key].value, again[key].reading, again[key].marks) == (first[key].value, "drawn", "2,3")
    assert again["q1"].status == "declined"
    assert (again["q2"].status, again["q2"].reading, again["q2"].marks) == ("blank", "out_of_range", "9")
    assert verify(actor=SYSTEM, now=LATER).problems == []


def test_a_draw_favours_neither_mark():
    form = first_form(one_visit("actg-qol"), "actg-qol")
    definition = pack_for(form.participant, "actg-qol").questionnaire.definition
    forms = [Assessment(pk=number, participant=form.participant) for number in range(1000)]
    drawn = [read_entry(each, definition, definition.item("q2"), "2+3").value for each in forms]
    assert set(drawn) == {2, 3}
    assert 400 < drawn.count(2) < 600


def test_a_follow_up_that_was_not_asked_is_pointed_out_and_does_not_count():
    form = first_form(one_visit("nyha-interview"), "nyha-interview")
    typed = {"q1a": "2", "q1b": "1", "q1c": "3"}
    with pytest.raises(Refused, match="cannot be given this way"):
        key_in(form, typed)
    definition = allow_on_paper(form.participant.study, "nyha-interview").questionnaire.definition
    gaps, not_asked = paper_warnings(form, definition, typed, date(2026, 3, 2), None)
    assert gaps.startswith("Left blank: questions 4, 5, 8,")
    assert not_asked.endswith("stored as skipped: question 2.")
    with pytest.raises(NotAllowed):
        key_in(form, typed, actor=make_staff(form.participant.study).actor)
    answers = current_answers(key_in(form, typed))
    assert (answers["q1b"].status, answers["q1b"].value, answers["q1b"].marks) == ("skipped", None, "1")
    assert (answers["q1c"].value, answers["q1d"].status) == (3, "blank")


def test_a_date_too_close_to_another_form_is_pointed_out():
    form = first_form(visits_and_diary())
    done = complete_form(form.participant, "mlhfq", now=utc("2026-03-30 10:00"))
    assert paper_warnings(form, done.definition, TWOS, date(2026, 3, 2), None) == []
    assert paper_warnings(form, done.definition, TWOS, date(2026, 3, 3), None) == [
        "Another MLHFQ was answered on 30 Mar 2026, under 28 days apart."
    ]


def warnings_for(form, typed, replacing=None):
    definition = pack_for(form.participant, form.instrument).questionnaire.definition
    return paper_warnings(form, definition, typed, date(2026, 3, 2), replacing)


def test_an_empty_sheet_is_refused_before_the_check_page():
    with pytest.raises(Refused, match="no answer to save"):
        warnings_for(first_form(), dict.fromkeys(TWOS, ""))


def test_staff_are_warned_that_paper_sets_a_draft_aside():
    form = first_form()
    save_answers(actor=form.participant.actor, now=ENROLLED, assessment=form, answers={"q1": 1})
    [warning] = warnings_for(form, TWOS, Response.objects.get())
    assert "kept as expired" in warning


def test_staff_are_warned_of_several_marks():
    assert warnings_for(first_form(), TWOS | {"q4": "1+4"}) == [
        "More than one mark, so stored as missing: question 4."
    ]
