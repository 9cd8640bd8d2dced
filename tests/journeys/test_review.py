import pytest
from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import PASSWORD, complete_form, make_participant, make_staff, make_study
from tests.support.portal import open_menu, sign_in

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_response_is_queried_corrected_reviewed_signed_and_voided(desk, phone, site_url):
    study = make_study()
    participant = make_participant(study, name="Zelda Synthetic")
    response = complete_form(participant, "mlhfq", every=2)
    record = f"{site_url}/studies/TEST/participants/{participant.code}/"
    answers = f"{record}responses/{response.pk}/"

    sign_in(phone, site_url, make_staff(study, Role.MONITOR).email)
    phone.goto(answers)
    phone.get_by_role("link", name="Query q1", exact=True).click()
    phone.get_by_label("Question for the site").fill("The source says 5.")
    phone.get_by_role("button", name="Raise the query").click()

    sign_in(desk, site_url, make_staff(study, Role.CLINICIAN).email)
    desk.goto(f"{site_url}/studies/TEST/responses/")
    assert_accessible(desk)
    desk.get_by_role("link", name="MLHFQ").click()
    desk.get_by_role("link", name="Correct q1", exact=True).click()
    desk.get_by_label("q1:").select_option("5")
    desk.get_by_label("Kind of mistake").select_option("source")
    desk.get_by_label("Reason", exact=True).fill("Misread")
    assert_accessible(desk)
    desk.get_by_role("button", name="Save the correction").click()
    expect(desk.get_by_role("region", name="Scores")).to_contain_text("45")
    expect(desk.get_by_text("Corrected by Synthetic clinician")).to_contain_text("Misread")
    desk.get_by_role("button", name="Mark as reviewed").click()
    expect(desk.get_by_role("region", name="Details")).to_contain_text("Synthetic clinician")
    assert_accessible(desk)

    open_menu(desk, "Queries")
    assert_accessible(desk)
    desk.get_by_role("link", name="Query ").click()
    desk.get_by_label("Note").fill("Zelda agrees.")
    desk.get_by_role("button", name="Send the answer").click()
    expect(desk.get_by_role("alert")).to_contain_text("participant's name")
    assert_accessible(desk)
    desk.get_by_label("Note").fill("Corrected.")
    desk.get_by_role("button", name="Send the answer").click()
    expect(desk.get_by_role("heading", level=1)).to_contain_text("Answered")
    phone.reload()
    phone.get_by_role("button", name="Close the query").click()
    expect(phone.get_by_role("heading", level=1)).to_contain_text("Closed")

    desk.goto(f"{record}sign/")
    desk.get_by_label("Your password").fill("wrong")
    desk.get_by_role("button", name="Sign the record").click()
    expect(desk.get_by_role("alert")).to_contain_text("not your password")
    assert_accessible(desk)
    desk.get_by_label("Your password").fill(PASSWORD)
    desk.get_by_role("button", name="Sign the record").click()
    expect(desk.locator("#signatures")).to_contain_text("Valid")

    desk.goto(f"{answers}void/")
    desk.get_by_label("Reason", exact=True).fill("Another participant's tablet")
    desk.get_by_role("button", name="Void the response").click()
    expect(desk.get_by_text("Voided by Synthetic clinician")).to_be_visible()
    desk.goto(record)
    expect(desk.locator("#signatures")).to_contain_text("Lapsed")
