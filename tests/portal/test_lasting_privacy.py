"""What is hidden from a monitor, or from a former site, stays hidden whatever is mended afterwards."""

import pytest
from django.test import Client
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.enrolment import change_contact
from epro.conduct.erasure import erase_identity
from epro.conduct.locking import lock_study
from epro.conduct.transfers import correct_site, transfer
from epro.jobs.requests import start_job
from epro.jobs.running import run_waiting
from epro.responses.review.queries import move_query, notes_for, raise_query
from epro.responses.review.voiding import void_response
from epro.studies.accounts import create_staff
from epro.studies.codes import CODE_CORRECTED
from epro.studies.identity import Contact
from epro.studies.models import Role
from epro.studies.reader import NOBODY
from epro.studies.staffing import grant_role
from epro.studies.typed_text.forgetting import mentions_of
from epro.studies.typed_text.people import known_at
from tests.portal.test_transfer_pages import accepting
from tests.responses.entry.test_modes import assert_verifies
from tests.support.builders import PASSWORD, complete_form, make_participant, make_staff
from tests.support.portal import text_of

PAGE = "/studies/TEST/participants/01-001/"


def by(staff=None):
    return {"actor": staff.actor if staff else SYSTEM, "now": timezone.now()}


@pytest.fixture
def query(study):
    response = complete_form(make_participant(study, name="Wilma Wrangel"), "mlhfq")
    return raise_query(**by(make_staff(study, Role.MONITOR)), response=response, text="Whose is it?")


@pytest.fixture
def ginkgo(study, query):
    return make_participant(study, name="Gerda Ginkgo")


def send_on(person):
    west = person.study.sites.get(code="02")
    transfer(**by(), participant=person, site=west, on=timezone.now().date(), reason="Moved")


def wrong_site(person):
    correct_site(**by(), participant=person, site=person.study.sites.get(code="02"), reason="Slip")


def rename(person):
    change_contact(**by(), participant=person, contact=Contact("Gerda Wed", "wed@example.org"))


def namesake_joins_the_staff(person):
    staff = create_staff(**by(), email="g@example.org", name="Al Ginkgo", password=PASSWORD)
    grant_role(**by(), study=person.study, staff=staff, role=Role.MONITOR, site=None)


def erase(person):
    erase_identity(**by(), participant=person, confirmation=person.code)


@pytest.mark.parametrize("change", [send_on, wrong_site, rename, namesake_joins_the_staff])
def test_a_withheld_name_outlasts_a_change_and_an_erasure(study, query, ginkgo, change):
    move_query(**by(make_staff(study)), query=query, step="answered", text="Not Mrs Ginkgo; ask ginkgo")
    change(ginkgo)
    assert notes_for(NOBODY, query)[-1][1] == "Not Mrs [withheld]; ask [withheld]"
    erase(ginkgo)
    assert notes_for(NOBODY, query)[-1][1] == "Not Mrs [redacted]; ask [redacted]"
    assert_verifies()


def test_a_shared_name_stays_withheld_until_its_last_bearer_is_erased(study, query, ginkgo):
    far = make_participant(study, name="Bo Ginkgo", site="02")
    move_query(**by(make_staff(study)), query=query, step="answered", text="ask ginkgo")
    erase(ginkgo)
    assert notes_for(NOBODY, query)[-1][1] == "ask [withheld]"
    erase(far)
    assert notes_for(NOBODY, query)[-1][1] == "ask [redacted]"


@pytest.mark.parametrize("move", [send_on, wrong_site])
def test_an_erasure_reaches_the_notes_of_a_former_site(study, query, ginkgo, move):
    void_response(**by(make_staff(study)), response=query.response, reason="Mixed up with Mrs Ginkgo")
    move(ginkgo)
    assert {each.text.text for each in mentions_of(ginkgo) if each.plain} == {"Mixed up with Mrs Ginkgo"}


def test_typed_text_still_flags_a_former_name(study, query, ginkgo, coordinator):
    void_response(**by(make_staff(study)), response=query.response, reason="Mixed up with Mrs Ginkgo")
    rename(ginkgo)
    page = coordinator.get(f"{PAGE}notes/")
    assert [flagged for _, _, flagged in page.context["rows"] if flagged] == [["Ginkgo"]]


def test_a_writer_is_warned_of_everyone_they_see_and_nobody_else(study, query, coordinator):
    make_participant(study, name="Gil Grebe", site="02")
    address, sent = f"{PAGE}queries/{query.pk}/", {"step": "answered", "text": "It was Gil Grebe"}
    everywhere = Client()
    everywhere.force_login(make_staff(study, site=None))
    assert "“Gil Grebe” seems to be another participant's name" in text_of(everywhere.post(address, sent))
    assert coordinator.post(address, sent).status_code == 302
    assert notes_for(NOBODY, query)[-1][1] == "It was [withheld]"


def test_a_former_site_knows_only_the_name_that_someone_left_with(study, ginkgo, time_machine):
    north = ginkgo.site_id
    send_on(ginkgo)
    time_machine.shift(60)
    rename(ginkgo)
    known = known_at(study.pk, [north])
    assert [len(known.mentions(each)) for each in ("Mrs Ginkgo", "Mrs Wed")] == [1, 0]


def test_a_swap_leaves_neither_name_in_the_other_record(ginkgo, coordinator):
    accepting(coordinator, f"{PAGE}code/", {"code": "01-002", "reason": "Wrangel is 01-002, not Ginkgo"})
    reasons = Entry.objects.filter(action=CODE_CORRECTED).order_by("participant_id")
    assert [each.reason.text for each in reasons] == [
        "Wrangel is 01-002, not [another participant]",
        "[another participant] is 01-002, not Ginkgo",
    ]


def test_a_corrected_code_is_warned_of_leading_zeros(study, ginkgo, coordinator):
    make_participant(study, site="02")
    page = text_of(coordinator.post(f"{PAGE}code/", {"code": "1-2", "reason": "Slip"}))
    assert "The code 1-2 differs only in leading zeros from that of participant 01-002" in page
    assert coordinator.post(f"{PAGE}code/", {"code": "2-1", "reason": "Slip"}).status_code == 302


def test_a_file_that_would_be_refused_is_not_offered(study, ginkgo, client):
    client.force_login(staff := make_staff(study))
    job = start_job(**by(staff), study=study, kind="export", parameters={"format": "csv", "filters": {}})
    run_waiting()
    pages, download = ("/studies/TEST/files/", f"/studies/TEST/files/{job.pk}/"), f"{job.pk}/download/"
    assert all(download in client.get(each).text for each in pages)
    wrong_site(ginkgo)
    for page in map(client.get, pages):
        assert (download in page.text, "may no longer see" in page.text) == (False, True)


def test_the_pages_for_site_and_code_tell_of_the_lock(study, query, coordinator):
    lock_study(**by(), study=study, reason="Done")
    for name in ("transfer", "site", "code"):
        page = coordinator.get(f"{PAGE}{name}/").text
        assert ("The study is locked, so its data" in page, 'name="reason"' in page) == (True, False)
