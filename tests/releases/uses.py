"""What users do after an upgrade with the things that they stored before it. Each takes a release's facts."""

import re
from datetime import timedelta
from html import unescape

from django.test import Client
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.conduct.enrolment import enrol
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.corelab.results import final_classes
from epro.responses.models import Alert, Assessment, Query, Response
from epro.responses.paper import read_entry
from epro.responses.signing import signatures_of
from epro.studies.identity import Contact
from epro.studies.models import Participant, Staff, Study
from tests.releases.authenticator import app_code

USES = []


def _use(function):
    USES.append(function)
    return function


def record_verifies(facts):
    verdict = verify(actor=COMMAND_LINE, now=timezone.now(), checkpoint=facts["checkpoint"])
    assert verdict.problems == []


def _participant(facts):
    return Participant.objects.get(study__code=facts["study"], code=facts["participant"]["code"])


def _signed_in(facts, who):
    browser = Client()
    browser.force_login(Staff.objects.get(email=facts["staff"][who]))
    return browser


def _text(response):
    assert response.status_code == 200
    return unescape(response.text)


def _record_url(facts, page, *more):
    return reverse(f"portal:{page}", args=[facts["study"], facts["participant"]["code"], *more])


def _program(facts, who):
    return Client(headers={"Authorization": f"Bearer {facts['api']['tokens'][who]}"})


def _is_let_in(browser):
    return browser.get(reverse("patient:home")).status_code == 200


def _with_pin(draft):
    browser = Client()
    browser.get(draft["link"])
    assert not _is_let_in(browser)
    browser.post(reverse("patient:pin"), {"pin": draft["pin"]})
    return browser


def _sign_in_with(facts, code):
    browser, email = Client(), facts["second_factor"]["email"]
    asked = browser.post(reverse("account_login"), {"login": email, "password": facts["password"]})
    assert asked.get("Location") == reverse("mfa_authenticate")
    browser.post(asked["Location"], {"code": code})
    return browser.get(_record_url(facts, "participant"))


@_use
def link_opens_the_patients_form(facts):
    home = Client().get(facts["link"]["path"], follow=True)
    assert reverse("patient:start", args=[facts["link"]["form"]]) in _text(home)


@_use
def pin_lets_the_patient_in(facts):
    assert _is_let_in(_with_pin(facts["draft"]))


@_use
def browser_that_gave_the_pin_stays_in(facts):
    browser = Client()
    browser.cookies.load(facts["draft"]["cookies"])
    assert _is_let_in(browser)


@_use
def draft_is_finished_in_the_loaded_wording(facts):
    draft, browser = facts["draft"], Client()
    browser.cookies.load(draft["cookies"])
    question = reverse("patient:question", args=[draft["assessment"], draft["last_item"]])
    assert draft["last_question"] in _text(browser.get(question))
    browser.post(question, {"answer": "5"})
    browser.post(reverse("patient:review", args=[draft["assessment"]]))

    response = Response.objects.get(assessment=draft["assessment"])
    assert response.status == "completed"
    assert dict(response.answers.values_list("item", "value")) == draft["saved"] | {draft["last_item"]: 5}
    assert response.scores.get(name="total").value == sum(draft["saved"].values()) + 5


@_use
def double_mark_on_paper_is_drawn_the_same_way(facts):
    lots = facts["lots"]
    response = Response.objects.get(pk=lots["response"])
    form, definition = response.assessment, response.definition
    for key, marks in lots["marks"].items():
        assert read_entry(form, definition, definition.item(key), marks).value == lots["drawn"][key]


@_use
def stop_link_stops_reminders(facts):
    reply = Client().post(facts["stop_link"], {"List-Unsubscribe": "One-Click"})
    assert reply.status_code == 200
    assert _participant(facts).preference.opted_out_at == timezone.now()


@_use
def password_with_app_code_signs_in(facts):
    page = _sign_in_with(facts, app_code(facts["second_factor"]["secret"], timezone.now()))
    assert facts["participant"]["name"] in _text(page)


@_use
def password_with_recovery_code_signs_in(facts):
    page = _sign_in_with(facts, facts["second_factor"]["recovery_codes"][-1])
    assert facts["participant"]["name"] in _text(page)


@_use
def invitation_makes_an_account(facts):
    browser, password = Client(), facts["password"]
    form = browser.get(facts["invitation"]["path"])["Location"]
    browser.post(form, {"name": "Synthetic monitor", "password": password, "again": password})
    joined = Study.objects.get(code=facts["study"]).memberships.filter(
        staff__email=facts["invitation"]["email"]
    )
    assert [each.role for each in joined] == ["monitor"]


@_use
def api_token_keeps_its_own_rights(facts):
    participant = facts["participant"]
    address = f"/api/v1/studies/{facts['study']}/participants/{participant['code']}"
    at_site, manager = (_program(facts, who).get(address) for who in ("coordinator", "manager"))
    assert (at_site.status_code, manager.status_code) == (200, 200)
    assert (at_site.json()["identity"]["name"], at_site.json()["arm"]) == (participant["name"], None)
    assert (manager.json()["identity"], manager.json()["arm"]) == (None, participant["arm"])


@_use
def repeated_api_request_enrols_nobody(facts):
    earlier = facts["api"]["enrolment"]
    reply = _program(facts, "coordinator").post(
        f"/api/v1/studies/{facts['study']}/participants",
        earlier["body"],
        content_type="application/json",
        headers={"Idempotency-Key": earlier["key"]},
    )
    assert (reply.status_code, reply.json().get("code")) == (200, earlier["code"])


@_use
def feed_goes_on_from_its_cursor(facts):
    program, feed = _program(facts, "coordinator"), f"/api/v1/studies/{facts['study']}/responses"
    assert {each["id"] for each in program.get(feed).json()["responses"]} >= {*facts["responses"].values()}
    assert program.get(feed, {"cursor": facts["api"]["cursor"]}).json().get("responses") == []


@_use
def signature_still_stands(facts):
    assert [each.valid for each in signatures_of(_participant(facts))] == [True]


@_use
def each_questionnaires_response_opens_in_its_wording(facts):
    browser = _signed_in(facts, "manager")
    for instrument, number in facts["responses"].items():
        page = browser.get(_record_url(facts, "response", number))
        assert facts["first_questions"][instrument] in _text(page)


@_use
def correction_is_shown_with_its_reason(facts):
    correction = facts["correction"]
    page = _signed_in(facts, "coordinator").get(_record_url(facts, "response", correction["response"]))
    assert correction["why"] in _text(page)
    answers = Response.objects.get(pk=correction["response"]).answers.filter(item=correction["item"])
    assert [each.value for each in answers.order_by("pk")] == [correction["was"], correction["now"]]


@_use
def query_can_be_answered(facts):
    browser, page = _signed_in(facts, "coordinator"), _record_url(facts, "query", facts["query"]["id"])
    shown = _text(browser.get(page))
    assert facts["query"]["text"] in shown
    hidden = dict(re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', shown))
    browser.post(page, hidden | {"step": "answered", "text": "Checked at the site"})
    assert Query.objects.get(pk=facts["query"]["id"]).status == "answered"


@_use
def alert_can_be_acknowledged(facts):
    page = _record_url(facts, "acknowledge_alert", facts["alert"])
    _signed_in(facts, "coordinator").post(page, {"note": "Synthetic call"})
    assert Alert.objects.get(pk=facts["alert"]).acknowledged_at == timezone.now()


@_use
def blinded_interview_stays_withheld_from_the_clinician(facts):
    page = _record_url(facts, "response", facts["responses"]["nyha-interview"])
    question = facts["first_questions"]["nyha-interview"]
    assert question in _text(_signed_in(facts, "coordinator").get(page))
    assert question not in _text(_signed_in(facts, "clinician").get(page))


@_use
def grades_give_the_central_class(facts):
    found = [(each.response_id, each.nyha_class) for each in final_classes(_participant(facts))]
    assert found == [(facts["responses"]["nyha-interview"], facts["grade"])]


@_use
def erased_participant_stays_erased(facts):
    erased = facts["erased"]
    reply = _program(facts, "coordinator").get(
        f"/api/v1/studies/{facts['study']}/participants/{erased['code']}"
    )
    assert {reply.json()["identity"][detail] for detail in ("name", "email", "phone")} == {""}
    browser = Client()
    browser.get(erased["link"])
    assert browser.get(reverse("patient:home")).status_code == 403


@_use
def each_template_study_schedules_a_newcomer_as_before(facts):
    def schedule(participant):
        fields = ("instrument", "kind", "visit", "due_on", "opens_at", "closes_at")
        return sorted(participant.assessments.values_list(*fields))

    earlier = list(Participant.objects.filter(study__code__in=facts["templates"].values()))
    assert earlier
    for each in earlier:
        newcomer = enrol(
            actor=COMMAND_LINE,
            now=timezone.now(),
            site=each.site,
            contact=Contact("Synthetic Elm", "elm@example.org"),
            day_one=each.day_one,
            consent_on=each.consent_on,
        )
        assert schedule(newcomer) == schedule(each) != []


@_use
def background_run_closes_a_stored_window(facts):
    form = Assessment.objects.get(pk=facts["draft"]["assessment"])
    tick(now=form.closes_at + timedelta(hours=1))
    form.refresh_from_db()
    assert form.status == "partial"
