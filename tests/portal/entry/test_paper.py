import re

import pytest
from django.urls import reverse

from epro.responses.models import Response
from epro.studies.models import Participant, Role
from epro.studies.questionnaires import pack_for
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.interviews import at_enrolment
from tests.support.paper import add_pack, allow_on_paper, one_visit
from tests.support.portal import text_of

SHEET = {"filled_in_on": "2026-03-02"} | {f"item_q{number}": "1" for number in range(1, 22)}


def url(route, form):
    return reverse(f"portal:{route}", args=[form.participant.study.code, form.participant.code, form.pk])


@pytest.fixture
def form(study):
    return open_form(make_participant(study, name="Zelda Secret"), "mlhfq")


@pytest.fixture
def sheet(form):
    return SHEET | {"wording": pack_for(form.participant, "mlhfq").pk, "submission": "one"}


def test_the_blank_says_whose_it_is_without_a_name(coordinator, form):
    text = text_of(coordinator.get(url("paper_form", form)))
    assert f"Participant {form.participant.code} TEST · MLHFQ · Start · 2 Mar 2026 Wording EN 1.1" in text
    assert "stand-in wording" in text
    assert "Zelda" not in text


def test_the_blank_is_in_the_participants_language_and_its_text_stays_text(coordinator, study, form):
    add_pack(study, "mlhfq", language="ar", version=1, title="<b>حياتك</b>", copyright="© Synthetic owner")
    Participant.objects.update(language="ar")
    page = coordinator.get(url("paper_form", form), {"size": "large"}).text
    assert 'class="sheet large" role="presentation" lang="ar" dir="rtl"' in page
    assert "&lt;b&gt;حياتك" in page
    assert "© Synthetic owner" in page
    assert "stand-in" not in page


def test_branching_is_told_in_words_to_the_role_that_may_enter_it(client):
    study = make_study(one_visit("nyha-interview"), code="BLIND")
    form = open_form(make_participant(study), "nyha-interview")
    client.force_login(make_staff(study, Role.INTERVIEWER))
    assert client.get(url("paper_form", form)).status_code == 409
    wording = allow_on_paper(study, "nyha-interview").wording
    leads = wording.label(wording.definition.item("q1a"), 1)
    assert f"your answer to question 1 was: {leads}" in text_of(client.get(url("paper_form", form)))
    client.force_login(make_staff(study))
    assert client.get(url("paper_form", form)).status_code == 403


def test_errors_are_all_shown_and_lose_nothing(coordinator, form, sheet):
    wrong = {"item_q4": "7", "item_q5": "x", "filled_in_on": "2026-03-03"}
    page = coordinator.post(url("paper_entry", form), sheet | wrong)
    assert set(page.context["form"].errors) == set(wrong)
    assert 'name="item_q4" value="7"' in page.text
    assert 'name="item_q21" value="1"' in page.text
    assert not Response.objects.exists()


def test_gaps_are_saved_after_a_warning_and_only_once(coordinator, form, sheet):
    sheet |= {"item_q10": ""}
    page = coordinator.post(url("paper_entry", form), sheet)
    assert "Left blank: question 10." in text_of(page)
    assert not Response.objects.exists()
    sheet["accepted"] = re.search(r'name="accepted" value="(\w+)"', page.text)[1]
    first, second = (coordinator.post(url("paper_entry", form), sheet) for _ in range(2))
    assert first.url == second.url
    assert Response.objects.get().mode == "paper"


def test_a_form_sent_from_home_meanwhile_stands(coordinator, form, sheet):
    complete_form(form.participant, "mlhfq")
    page = coordinator.post(url("paper_entry", form), sheet)
    assert "already completed" in page.text
    assert 'name="item_q21" value="1"' in page.text
    assert coordinator.get(url("paper_entry", form)).status_code == 409


def test_a_sheet_keeps_the_wording_that_it_was_printed_in(coordinator, study, form, sheet):
    add_pack(study, "mlhfq", title="Newer")
    choice = text_of(coordinator.get(url("paper_entry", form)))
    assert "Which wording" in choice
    assert choice.index("EN 1.2") < choice.index("EN 1.1")
    assert coordinator.get(url("paper_entry", form), {"wording": "x"}).status_code == 404
    coordinator.post(url("paper_entry", form), sheet)
    assert Response.objects.get().pack.version == 1


def test_a_spanish_blank_has_no_english_lines(coordinator, study, form):
    add_pack(study, "mlhfq", language="es", version=9)
    Participant.objects.update(language="es")
    text = text_of(coordinator.get(url("paper_form", form)))
    assert "Participante" in text
    assert "Put a cross" not in text
    assert "The date you fill this in" not in text


@pytest.mark.parametrize("added", [True, False])
def test_a_study_may_leave_the_lesson_and_dates_off_paper_and_interviews(client, added):
    study = make_study(at_enrolment("mlhfq", show_lesson=added, show_recall_dates=added), code="OWNER")
    form = open_form(make_participant(study), "mlhfq")
    client.force_login(make_staff(study))
    arguments = [study.code, form.participant.code, form.pk, "interview", "q1"]
    asked = client.get(reverse("portal:interview_question", args=arguments)).text
    assert 'class="asked" lang="en" dir="ltr" translate="no"' in asked
    assert ["sprained ankle" in page for page in (asked, client.get(url("paper_form", form)).text)] == [
        added
    ] * 2
    assert ("2 February 2026" in asked) == added
