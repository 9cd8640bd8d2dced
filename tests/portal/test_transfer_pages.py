"""A coordinator of site 01 alone sends Zelda on, the day after she answered the MLHFQ with all ones."""

import io
import re
from zipfile import ZipFile

import pytest
from django.test import Client
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import FreeText
from epro.conduct.enrolment import change_contact
from epro.conduct.erasure import erase_identity
from epro.conduct.transfers import correct_site, transfer
from epro.errors import NotAllowed
from epro.jobs.models import Job
from epro.jobs.requests import start_job
from epro.jobs.results import Expired, open_result
from epro.jobs.running import run_waiting
from epro.responses.review.correcting import correct_answers
from epro.studies.codes import correct_code, swap_codes
from epro.studies.identity import Contact
from epro.studies.links import link_url
from epro.studies.typed_text.redacting import Ground, redact_text
from tests.support.builders import complete_form, make_participant, make_staff, utc
from tests.support.portal import text_of

PAGE = "/studies/TEST/participants/01-001/"
MOVE = {"site": "02", "on": "2026-03-03", "time_zone": "Europe/London", "reason": "Moved", "submission": "a"}


@pytest.fixture
def zelda(study, time_machine):
    participant = make_participant(study, name="Zelda Secret", email="old@example.org")
    complete_form(participant, "mlhfq", every=1)
    make_staff(study, site="02")
    time_machine.move_to(utc("2026-03-03 18:00"))
    return participant


def by():
    return {"actor": SYSTEM, "now": timezone.now()}


def send_on(participant):
    site = participant.study.sites.get(code="02")
    return transfer(**by(), participant=participant, site=site, on=timezone.now().date(), reason="Moved")


def accepting(client, url, data):
    warned = client.post(url, data)
    accepted = re.search(r'name="accepted" value="(\w+)"', warned.text)[1]
    return text_of(warned), client.post(url, data | {"accepted": accepted}, follow=True)


def test_the_sender_lands_on_a_copy_that_shows_nothing_later(zelda, coordinator, time_machine):
    first, again = (coordinator.post(f"{PAGE}transfer/", MOVE) for _ in range(2))
    assert first.url == again.url
    time_machine.shift(60)
    earlier, later = zelda.responses.get(), complete_form(zelda, "hcmsq-v2", q11=1)
    change_contact(**by(), participant=zelda, contact=Contact("Zelda Wed", "new@example.org"))
    west = make_staff(zelda.study, site="02").actor
    correct_answers(actor=west, now=timezone.now(), response=earlier, answers={"q1": 5}, reason="Misread")
    correct_code(**by(), participant=zelda, code="02-777", reason="Local number")

    kept = text_of(coordinator.get(first.url))
    assert all(words in kept for words in ("Zelda Secret", "old@example.org", "Total 21"))
    assert not any(words in kept for words in ("Wed", "new@", "HCMSQ", "02-777", "Undo"))
    assert "Corrected" not in text_of(coordinator.get(f"{first.url}responses/{earlier.pk}/"))
    assert "02-777" not in coordinator.get("/studies/TEST/transfers/").text
    for url in (f"{first.url}responses/{later.pk}/", PAGE, "/studies/TEST/participants/02-777/"):
        assert coordinator.get(url).status_code == 404
    for url in ("alerts/", "audit/", "participants/", ""):
        page = coordinator.get(f"/studies/TEST/{url}", follow=True)
        assert (page.status_code, "02-777" in page.text) == (200, False)


def test_only_the_former_site_opens_its_copy(study, zelda):
    kept, client = f"/studies/TEST/transfers/{send_on(zelda).pk}/", Client()
    client.force_login(make_staff(study, site="02"))
    assert {client.get(kept + more).status_code for more in ("", "archive/")} == {404}
    assert "At site 02 West Clinic since 3 Mar 2026" in text_of(client.get(PAGE))


def test_an_erasure_at_the_new_site_reaches_the_copy(zelda, coordinator):
    kept = f"/studies/TEST/transfers/{send_on(zelda).pk}/"
    erase_identity(**by(), participant=zelda, confirmation="01-001")
    page = coordinator.get(kept)
    assert (page.status_code, "Zelda" in page.text) == (200, False)


def test_the_former_site_gets_its_archive(zelda, coordinator):
    kept = f"/studies/TEST/transfers/{send_on(zelda).pk}/"
    change_contact(**by(), participant=zelda, contact=Contact("Zelda Wed", "new@example.org"))
    coordinator.post(f"{kept}archive/", {"paper": "a4"})
    run_waiting()
    file = coordinator.get(f"/studies/TEST/files/{Job.objects.get().pk}/download/")
    with ZipFile(io.BytesIO(file.getvalue())) as archive:
        trail = archive.read("audit-trail.csv").decode()
    assert ("old@example.org" in trail, "new@example.org" in trail) == (True, False)


def test_the_patient_is_shown_the_new_sites_phone(zelda):
    patient = Client()
    home = patient.get(link_url(zelda), follow=True)
    send_on(zelda)
    assert "312 555 0102" in patient.get(home.request["PATH_INFO"]).text


def made_file(study, kind, at="01", **parameters):
    asker = {"actor": make_staff(study, site=at).actor, "now": timezone.now()}
    job = start_job(**asker, study=study, kind=kind, parameters=parameters)
    run_waiting()
    return lambda: open_result(**asker, job=job).close()


def test_a_file_outlives_a_transfer_but_not_an_erasure_after_it(study, zelda):
    fetch = made_file(study, "site_reports", site="01")
    send_on(zelda)
    fetch()
    erase_identity(**by(), participant=zelda, confirmation="01-001")
    with pytest.raises(Expired):
        fetch()


def test_a_file_expires_when_text_in_it_is_redacted(study, zelda):
    send_on(zelda)
    fetch = made_file(study, "site_reports", at="02", site="02")
    fetch()
    redact_text(**by(), text=FreeText.objects.get(text="Moved"), ground=Ground.values[0])
    with pytest.raises(Expired, match="redacted"):
        fetch()


def test_a_wrong_site_loses_the_files_that_it_had_made(study, zelda):
    fetch = made_file(study, "export", format="csv", filters={})
    correct_site(**by(), participant=zelda, site=study.sites.get(code="02"), reason="Slip")
    with pytest.raises(NotAllowed):
        fetch()


def test_giving_a_record_to_the_right_site_warns_first(zelda, coordinator):
    warning, done = accepting(coordinator, f"{PAGE}site/", MOVE)
    assert "You will lose this record" in warning
    assert done.redirect_chain == [("/studies/TEST/participants/", 302)]


def test_a_code_in_use_is_swapped_after_naming_its_holder(study, zelda, coordinator):
    make_participant(study, name="Yann Other")
    warning, done = accepting(coordinator, f"{PAGE}code/", {"code": "01-002", "reason": "Crossed"})
    assert "Yann Other becomes 01-001" in warning
    assert all(words in text_of(done) for words in ("01-002", "Zelda Secret", "Former code: 01-001"))


def test_an_old_address_leads_on_but_saves_nothing(zelda, coordinator):
    correct_code(**by(), participant=zelda, code="01-010", reason="Slip")
    assert coordinator.get(f"{PAGE}transfer/").url == "/studies/TEST/participants/01-010/transfer/"
    assert "was not saved" in coordinator.post(f"{PAGE}transfer/", MOVE, follow=True).text
    assert not zelda.transfers.exists()


def test_a_form_opened_before_a_swap_is_not_applied_to_the_other_person(
    study, zelda, coordinator, time_machine
):
    other = make_participant(study)
    opened = re.search(r'name="submission" value="([^"]+)"', coordinator.get(f"{PAGE}transfer/").text)[1]
    time_machine.shift(60)
    swap_codes(**by(), participant=zelda, other=other, reason="Crossed")
    assert coordinator.post(f"{PAGE}transfer/", MOVE | {"submission": opened}).status_code == 409
    assert not other.transfers.exists()


def test_a_manager_is_told_who_keeps_a_site_open(study, zelda, client):
    client.force_login(make_staff(study, "manager", site=None))
    north, west = (f"/studies/TEST/setup/sites/{site.pk}/" for site in study.sites.all())
    assert "Still taking part at site 01: 01-001" in text_of(client.get(f"{north}close/"))
    assert "lose their roles there: Synthetic coordinator" in text_of(client.get(f"{west}remove/"))
    setup = client.post(f"{west}remove/", {"reason": "Entered twice"}, follow=True)
    assert ("North Clinic" in setup.text, "West Clinic" in setup.text) == (True, False)
