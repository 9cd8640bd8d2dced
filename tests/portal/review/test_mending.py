"""The pages that mend a response or typed text."""

import re

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.corelab.assignment import deal_interviews
from epro.corelab.results import final_classes
from epro.errors import NotAllowed
from epro.responses.models import Response, Voiding
from epro.responses.review.blind_correcting import correct_interview
from epro.responses.review.queries import move_query, raise_query
from epro.responses.review.refiling import refile_response
from epro.responses.review.voiding import void_response
from epro.responses.unblinding import report_unblinding
from epro.studies.models import Role
from tests.responses.entry.test_modes import assert_verifies
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.core_lab import give, graded_study, interview, waiting
from tests.support.interviews import at_enrolment, stored
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db


def signed_in(staff):
    client = Client()
    client.force_login(staff)
    return client


def by(staff):
    return {"actor": staff.actor, "now": timezone.now()}


def url(name, participant, *args):
    return reverse(f"portal:{name}", args=[participant.study.code, participant.code, *args])


def hidden(page):
    return dict(re.findall(r'<input type="hidden" name="([\w-]+)" value="([^"]*)"', page.text))


@pytest.fixture
def study():
    return make_study()


@pytest.fixture
def okafor(study):
    return make_participant(study, name="Renée Okafor", code="OKA-7")


@pytest.fixture
def response(study):
    return complete_form(make_participant(study, name="Wilma Wrangel", code="WRA-8"), "mlhfq")


def test_refiling_twice_by_a_double_click_files_one_copy_that_leads_to_nobody(study, okafor, response):
    client, wrong = signed_in(make_staff(study)), response.participant
    far = make_participant(study, site="02")
    assert "Nobody at your sites" in client.get(url("refile", wrong, response.pk), {"to": far.code}).text
    address = url("refile", wrong, response.pk) + "?to=oka-7"
    sent = hidden(client.get(address)) | {
        "form": open_form(okafor, "mlhfq").pk,
        "reason": "Okafor's, not WRA-8's",
    }
    first, second = client.post(address, sent), client.post(address, sent)
    copy = Response.objects.get(copy_of=response)
    assert first.url == second.url == url("response", okafor, copy.pk)
    audit = reverse("portal:audit", args=[study.code])
    for mine, shown, secrets in [
        (wrong, response, ("OKA-7", "Okafor")),
        (okafor, copy, ("WRA-8", "Wrangel")),
    ]:
        pages = (
            client.get(url("response", mine, shown.pk)).text
            + client.get(audit, {"participant": mine.code}).text
        )
        assert "another participant" in pages
        assert [each for each in secrets if each in pages] == []


def test_any_reason_that_names_another_participant_is_warned_of(study, okafor, response):
    client, address = signed_in(make_staff(study)), url("void", response.participant, response.pk)
    make_participant(study, name="Far Awayson", site="02")
    sent = {"ground": "other", "reason": "Not Wrangel's or Awayson's, but renee okafor's"}
    page = client.post(address, sent)
    assert re.findall("“(.*?)” seems", page.text) == ["renee okafor"]
    assert not Voiding.objects.exists()
    client.post(address, sent | hidden(page))
    assert Voiding.objects.exists()


def test_their_own_name_is_warned_of_where_reasons_are_exported():
    study = make_study(at_enrolment("mlhfq", export_free_text=True))
    response = complete_form(make_participant(study, name="Wilma Wrangel"), "mlhfq")
    sent = {"ground": "other", "reason": "Wilma says it is not hers"}
    page = signed_in(make_staff(study)).post(url("void", response.participant, response.pk), sent)
    assert "“Wilma” seems to be a participant's name, and this study's exports" in text_of(page)


def test_a_monitor_neither_reads_a_name_nor_learns_one_by_trying(study, okafor, response):
    monitor, wrong = make_staff(study, Role.MONITOR), response.participant
    client = signed_in(monitor)
    page = client.post(url("new_query", wrong, response.pk), {"text": "Is it Okafor or Smith?"}, follow=True)
    assert "Is it Okafor or Smith?" in page.text
    query = response.queries.get()
    stale = hidden(page) | {"step": "closed"}
    move_query(**by(make_staff(study)), query=query, step="answered", text="Renée used Wilma's tablet")
    for page in client.get(url("query", wrong, query.pk)), client.post(url("query", wrong, query.pk), stale):
        assert "[withheld] used [withheld]'s tablet" in text_of(page)
        assert "Wilma" not in page.text


def test_a_note_is_redacted_from_where_it_is_read(study, okafor, response):
    staff, wrong = make_staff(study), response.participant
    void_response(**by(staff), response=response, reason="It was Mrs Okafor's")
    client, here = signed_in(staff), url("response", wrong, response.pk)
    assert text_of(client.get(url("notes", wrong))).count("May identify another participant") == 1
    [address] = re.findall(r'href="([^"]*)">Redact<', client.get(here).text)
    assert "\nOkafor</textarea>" in client.get(address).text
    assert client.post(address, {"words": "Okafor", "ground": "identity"}).url == here
    assert (
        "Okafor"
        not in client.get(here).text
        + client.get(reverse("portal:audit", args=[study.code]), {"participant": wrong.code}).text
    )
    assert client.get(url("redact", wrong, wrong.identity.name_id)).status_code == 404
    assert client.get(url("redact", okafor, response.voiding.reason_id)).status_code == 404


def test_the_erasure_page_lists_the_notes_that_it_cannot_decide(study, okafor, response):
    staff = make_staff(study)
    make_participant(study, name="Chidi Okafor")
    void_response(**by(staff), response=response, reason="Renée's, or Mr Okafor's")
    page = text_of(signed_in(staff).get(url("erase", okafor)))
    assert "their name or details from 1 note outside their record" in page
    assert page.count("A note in the record of WRA-8") == 1


@pytest.fixture
def blinded():
    study, _ = graded_study()
    interviewer = make_staff(study, Role.INTERVIEWER)
    return interview(study, actor=interviewer.actor), interviewer


def test_an_interviewer_corrects_an_answer_unseen_and_it_is_graded_afresh(blinded):
    (given, interviewer), before = blinded, stored(blinded[0])
    give(given, 2, 2, 2)
    client, participant = signed_in(interviewer), given.participant
    address = url("correct_interview", participant, given.pk)
    assert address in client.get(reverse("portal:interviews_due", args=["TEST"])).text
    page = client.get(address, {"item": "q1c"})
    assert set(re.findall(r'<option value="(\w*)" selected', page.text)) == {""}
    sent = {"item_q1c": 4, "ground": "entry_error"}
    assert "Tick the box" in client.post(f"{address}?item=q1c", sent).text
    client.post(f"{address}?item=q1c", sent | {"blind": "on"})
    assert stored(given) == before | {"q1c": 4}
    assert not final_classes(participant)
    deal_interviews(now=timezone.now())
    assert len(waiting(given)) == 3
    assert_verifies()


def test_nobody_else_corrects_an_interview_nor_an_unblinded_interviewer(blinded):
    given, interviewer = blinded
    study, mend = given.participant.study, {"response": given, "answers": {"q1c": 4}, "ground": "entry_error"}
    report_unblinding(**by(interviewer), assessment=given.assessment, ground="staff", timing="after")
    for staff in make_staff(study, Role.INTERVIEWER), make_staff(study), interviewer:
        with pytest.raises(NotAllowed):
            correct_interview(**by(staff), **mend)
    with pytest.raises(NotAllowed):
        correct_interview(actor=SYSTEM, now=timezone.now(), **mend)


def test_a_clinician_neither_refiles_an_interview_nor_reads_its_notes_to_redact_them(blinded):
    given, _ = blinded
    participant, study = given.participant, given.participant.study
    query = raise_query(**by(make_staff(study, Role.MONITOR)), response=given, text="Frequently on stairs?")
    clinician = make_staff(study, Role.CLINICIAN)
    with pytest.raises(NotAllowed, match="a coordinator must refile it"):
        refile_response(**by(clinician), response=given, to=given.assessment, reason="Misfiled")
    addresses = url("notes", participant), url("redact", participant, query.notes.get().text_id)
    for staff, reads in [(clinician, False), (make_staff(study), True)]:
        client = signed_in(staff)
        assert ["on stairs" in client.get(each).text for each in addresses] == [reads, reads]
