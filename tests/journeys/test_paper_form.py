import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.responses.entry.progress import current_answers
from epro.studies.questionnaires import pack_for
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.paper import one_visit
from tests.support.pdfs import page_texts
from tests.support.portal import sign_in

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_form_is_printed_and_keyed_in_by_keyboard_alone(desk, site_url):
    study = make_study(one_visit("actg-qol"))
    participant = make_participant(study)
    form = open_form(participant, "actg-qol")
    wording = pack_for(participant, "actg-qol").wording
    sign_in(desk, site_url, make_staff(study).email)

    desk.goto(f"{site_url}/studies/TEST/participants/{participant.code}/forms/{form.pk}/paper/")
    assert_accessible(desk)
    pages = page_texts(desk.pdf())
    assert len(pages) > 1
    assert all(participant.code in page and "EN 1.1" in page and "Sign out" not in page for page in pages)

    desk.get_by_role("link", name="Key it in").press("Enter")
    expect(desk.get_by_label("Date filled in")).to_be_focused()
    desk.wait_for_load_state()
    desk.get_by_label("Date filled in").fill(participant.today(timezone.now()).isoformat())
    # After the date: 22 questions with the thermometer second, then no comment.
    desk.keyboard.type("\n".join(["", "1", "70", "7", "2+3", *["2"] * 18, "", ""]))
    expect(desk.locator("output").first).to_have_text(wording.label(wording.definition.item("general"), 1))
    expect(desk.locator("output").nth(2)).to_have_text("Check the paper")
    expect(desk.get_by_role("button", name="Save")).to_be_focused()
    desk.keyboard.press("Enter")

    expect(desk.get_by_role("alert")).to_be_focused()
    assert_accessible(desk)
    desk.keyboard.press("Tab")
    desk.keyboard.press("Enter")
    expect(desk.locator("#id_item_q1")).to_be_focused()
    desk.keyboard.press("End")
    desk.keyboard.type("!")
    desk.get_by_role("button", name="Save").press("Enter")
    expect(desk.get_by_text("The paper form is saved")).to_be_visible()

    answers = current_answers(form.responses.get())
    assert (answers["general"].value, answers["thermometer"].value, answers["q8b"].value) == (1, 70, 2)
    assert (answers["q1"].reading, answers["q2"].reading) == ("out_of_range", "drawn")
