"""Each form that staff enter live, from the participant's page to the stored response."""

from playwright.sync_api import expect

from epro.responses.models import Response
from epro.studies.models import Role
from tests.support.browser import DESK, assert_accessible, lower_shield
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.interviews import at_enrolment, stored
from tests.support.portal import sign_in


def click(page, name, role="link"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).click()
    lower_shield(page)


def key_in(page, *answers):
    for keys in answers:
        page.wait_for_function("() => document.activeElement.name === 'answer'")
        page.keyboard.type(keys)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        lower_shield(page)


def begin(page, site_url, instrument, role=Role.COORDINATOR, **rules):
    study = make_study(at_enrolment(instrument, **rules))
    participant, staff = make_participant(study, phone="020 7946 0555"), make_staff(study, role)
    sign_in(page, site_url, staff.email)
    if role == Role.INTERVIEWER:
        page.goto(f"{site_url}/studies/{study.code}/")
    else:
        page.goto(f"{site_url}/studies/{study.code}/participants/{participant.code}/")
        click(page, "Give ")
    return staff


def test_an_interview_in_person_works_without_javascript(browser, site_url):
    page = browser.new_context(viewport=DESK, java_script_enabled=False).new_page()
    staff = begin(page, site_url, "pgis")
    click(page, "Interview in person")
    click(page, "Start")
    page.locator("[name=answer][value='2']").check()
    click(page, "Save and go on", "button")
    click(page, "Send the answers", "button")
    response = Response.objects.get(status="completed")
    assert (response.mode, response.entered_by, stored(response)) == ("interview", staff, {"severity": 2})


def test_a_telephone_interview_by_keyboard_with_a_declined_question(desk, site_url):
    begin(desk, site_url, "kccq-12", allow_decline=True)
    assert_accessible(desk)
    click(desk, "Interview by telephone")
    assert_accessible(desk)
    with desk.expect_navigation():
        desk.keyboard.press("Enter")
    lower_shield(desk)
    key_in(desk, "")
    expect(desk.get_by_role("alert")).to_contain_text("Choose one answer")
    assert_accessible(desk)
    click(desk, "Declines to answer", "button")
    assert_accessible(desk)
    click(desk, "They confirm", "button")
    key_in(desk, "23", *"4" * 10)
    assert_accessible(desk)
    with desk.expect_navigation():
        desk.keyboard.press("Control+Enter")
    response = Response.objects.get(status="completed", mode="telephone")
    answers = stored(response)
    assert [answers[item.key] for item in response.definition.items] == ["declined", 3, *[4] * 10]


def test_a_surrogate_answers_choices_a_number_and_a_comment(desk, site_url):
    begin(desk, site_url, "actg-qol", allow_surrogate=True)
    click(desk, "Ask a surrogate")
    assert_accessible(desk)
    desk.get_by_label("Son or daughter").check()
    desk.get_by_label("Too ill to answer").check()
    click(desk, "Continue", "button")
    click(desk, "Start")
    key_in(desk, "2")
    assert_accessible(desk)
    key_in(desk, "65")
    while desk.get_by_role("radio").count():
        key_in(desk, "2")
    assert_accessible(desk)
    key_in(desk, "Sleeps 12 hours")
    click(desk, "Send the answers", "button")
    response = Response.objects.get(status="completed", mode="surrogate")
    assert (response.surrogate_relationship, response.surrogate_reason) == ("child", "too_ill")
    assert (stored(response)["thermometer"], stored(response)["comment"]) == (65, "Sleeps 12 hours")


def test_a_clinician_gives_the_nyha_class_on_one_screen(desk, site_url):
    clinician = begin(desk, site_url, "nyha-class", Role.CLINICIAN)
    click(desk, "Give the rating")
    assert_accessible(desk)
    key_in(desk, "3")
    response = Response.objects.get(status="completed", mode="rating", entered_by=clinician)
    assert response.scores.get().value == 3


def test_an_interviewer_who_knows_the_treatment_says_so(desk, site_url):
    begin(desk, site_url, "nyha-interview", Role.INTERVIEWER)
    click(desk, "By telephone")
    click(desk, "report that you know the treatment")
    assert_accessible(desk)
    desk.get_by_label("Before the interview").check()
    desk.get_by_label("A member of staff revealed it").check()
    click(desk, "Report it", "button")
    expect(desk.get_by_text("You are taken off 01-001")).to_be_visible()
    expect(desk.get_by_text("No interview is open now")).to_be_visible()


def test_a_blinded_interview_branches_and_cannot_be_read_again(desk, site_url):
    begin(desk, site_url, "nyha-interview", Role.INTERVIEWER)
    assert_accessible(desk)
    click(desk, "In person")
    assert_accessible(desk)
    desk.get_by_label("I do not know which treatment").check()
    click(desk, "Confirm", "button")
    assert_accessible(desk)
    click(desk, "Start")
    key_in(desk, *"324", *"11", *"10", "2", *"23", *"11")
    assert_accessible(desk)
    key_in(desk, "10")
    click(desk, "Change q1a")
    key_in(desk, "1", "0")
    expect(desk.get_by_role("rowheader", name="q1b")).to_be_visible()
    expect(desk.get_by_role("rowheader", name="q1c")).to_have_count(0)
    review = desk.url
    click(desk, "Send the answers", "button")
    desk.goto(review)
    expect(desk.get_by_text("No interview is open now")).to_be_visible()
    answers = stored(Response.objects.get(status="completed", mode="interview"))
    assert [answers[key] for key in ("q1a", "q1b", "q1c", "q1d", "q7")] == [1, 0, "skipped", "skipped", 10]
