"""Every questionnaire that a patient answers can be completed by keyboard alone."""

from datetime import date

import pytest
from playwright.sync_api import expect

from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.responses.models import Response
from epro.schedule.templates import explorer_hcm, new_protocol, week_visit
from epro.studies.links import link_url
from tests.support.builders import make_participant, make_study
from tests.support.patient import stored_answers

pytestmark = pytest.mark.django_db(transaction=True)
DEFINITIONS = [each for each in map(builtin_definition, builtin_ids()) if each.respondent == "patient"]


def tab_to(page, selector):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"Tab never reaches {selector} on {page.url}")


def press(page, selector):
    title = page.title()
    tab_to(page, selector)
    page.keyboard.press("Enter")
    expect(page).not_to_have_title(title)


def answer(page, item):
    """Returns the value that it gave."""
    if item.kind == "choice":
        tab_to(page, "[type=radio]")
        page.keyboard.press("ArrowDown")
        return item.codes[1]
    if item.kind == "text":
        tab_to(page, "textarea")
        page.keyboard.type("Slept badly")
        return None
    tab_to(page, "[data-set='70']")
    page.keyboard.press("Enter")
    tab_to(page, "[data-step='1']")
    page.keyboard.press("Space")
    return 71


@pytest.mark.parametrize("definition", DEFINITIONS, ids=lambda each: each.id)
def test_by_keyboard_alone(phone, definition):
    week_one = new_protocol(visits=(week_visit(1, (definition.id,)),))
    study = make_study(explorer_hcm(definition.id) if definition.diary else week_one)
    day_one = date(2026, 2, 23)
    phone.goto(link_url(make_participant(study, enrolled_on=day_one, day_one=day_one)))
    press(phone, "main .button")
    given = {}
    for item in definition.items:
        assert phone.url.endswith(f"/questions/{item.key}/")
        given[item.key] = answer(phone, item)
        press(phone, ".onward .button")
    press(phone, "#send")
    expect(phone).to_have_title("Thank you")
    assert (Response.objects.get().status, stored_answers()) == ("completed", given)
