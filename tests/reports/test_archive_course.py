"""A participant's course in the archive copy, and the copy that a former site keeps."""

import io
from datetime import date, timedelta
from zipfile import ZipFile

import pytest
from django.utils import timezone
from django.utils.html import strip_tags

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.enrolment import change_contact
from epro.conduct.events import record_event, set_cohort
from epro.conduct.participation import change_status
from epro.conduct.transfers import transfer
from epro.errors import NotAllowed
from epro.reports import archive
from epro.reports.archive_editions import archive_edition
from epro.responses.review.correcting import correct_answers
from epro.responses.review.queries import raise_query
from epro.responses.review.record_digest import record_digest
from epro.responses.review.redating import correct_date
from epro.responses.review.signing import sign_record
from epro.schedule.details import Detail
from epro.studies.details import set_details
from epro.studies.identity import Contact
from epro.studies.models import Role
from tests.exports.exchanged import study_with_a_late_paper_form
from tests.support.builders import PASSWORD, complete_form, make_participant, make_staff, make_study
from tests.support.courses import NOW, on, until_the_cut
from tests.support.events import trial_with_events
from tests.support.pdfs import require_pango

DETAILS = (
    Detail(key="age", name="Age", kind="number"),
    Detail(key="mrn", name="Hospital number", kind="text", identifying=True),
)


def by(study, role=Role.COORDINATOR, site="01"):
    return {"actor": make_staff(study, role, site=site).actor, "now": timezone.now()}


@pytest.fixture(autouse=True)
def _unprinted(db, monkeypatch):
    """The pages' words are read before they are laid out, which is the slow part."""
    require_pango()
    monkeypatch.setattr(archive, "print_pdf", lambda page, paper: strip_tags(page).encode())


@pytest.fixture
def moved(time_machine):
    """Answers on 2 March and, after a stay, on 5 March. On 6 March a transfer is entered, dated 4 March."""
    time_machine.move_to("2026-03-02 18:00Z", tick=False)
    study = make_study(trial_with_events(details=DETAILS))
    person = make_participant(study, name="Zelda", email="old@example.org", day_one=date(2026, 3, 2))
    old = by(study)
    set_details(**old, participant=person, values={"age": "67", "mrn": "H-4471"})
    set_cohort(**old, participant=person, cohort="Main")
    first = complete_form(person, "kccq-12", every=2)
    correct_answers(**old, response=first, answers={"q2": 3}, reason="Misheard")
    time_machine.shift(timedelta(days=3))
    record_event(actor=SYSTEM, now=timezone.now(), participant=person, event="stay", on=date(2026, 3, 5))
    second = complete_form(person, "kccq-12", every=4)
    raise_query(**by(study, Role.MONITOR), response=second, text="About the second")
    signer = by(study, Role.CLINICIAN)
    sign_record(**signer, participant=person, password=PASSWORD, digest=record_digest(person))
    time_machine.shift(timedelta(days=1))
    system, west = {"actor": SYSTEM, "now": timezone.now()}, study.sites.get(code="02")
    move = transfer(**system, participant=person, site=west, on=date(2026, 3, 4), reason="Moved house")
    new = by(study, site="02")
    change_contact(**new, participant=person, contact=Contact("Zelda", "new@example.org"))
    correct_answers(**new, response=first, answers={"q2": 5}, reason="Later thought")
    set_details(**new, participant=person, values={"mrn": "W-9902"}, reason="New hospital")
    change_status(**new, participant=person, status="withdrawn", on=date(2026, 3, 6), ground="adverse_event")
    return move


def archived(participant, who, **options):
    stream = io.BytesIO()
    archive.write_archive(archive_edition(**who, participant=participant, **options), stream)
    files = ZipFile(stream)
    return {name: " ".join(files.read(name).decode().split()) for name in files.namelist()}


def test_the_summary_gives_the_whole_course(moved):
    summary = archived(moved.participant, by(moved.to_site.study, site="02"))["1-summary.pdf"]
    for words in (
        *("Cohort Main", "Age 67", "Hospital number W-9902", "Adverse event", "Hospital stay (1) 5 Mar 2026"),
        *("4 Mar 2026 From 01 North Clinic to 02 West Clinic", "Lapsed:"),
    ):
        assert words in summary


def test_a_coded_copy_has_no_identifying_detail(moved):
    files = archived(moved.participant, by(moved.to_site.study, Role.MONITOR, site=None))
    assert "Age 67" in files["1-summary.pdf"]
    assert not any(word in text for text in files.values() for word in ("H-4471", "W-9902"))


def test_the_former_site_has_the_record_as_it_stood(moved):
    files = archived(moved.participant, by(moved.to_site.study), until=moved)
    summary, everything = files["1-summary.pdf"], " ".join(files.values())

    for words in ("Site 01 North Clinic", "old@example.org", "H-4471", "Responses 1 completed", "Valid:"):
        assert words in summary
    assert "Misheard" in files["3-responses.pdf"]
    assert "Misheard" in files["audit-trail.csv"]
    for words in ("new@example.org", "W-9902", "Later thought", "Withdrawn", "About the second", "(5)"):
        assert words not in everything
    assert "KCCQ-12, 5 Mar 2026" not in everything
    assert "After a stay, q" not in everything
    assert Entry.objects.get(action="report.archive_made").new_values["site"] == "01"


def test_only_the_former_site_has_that_copy(moved):
    study = moved.to_site.study
    with pytest.raises(NotAllowed):
        archived(moved.participant, by(study, site="02"), until=moved)
    with pytest.raises(NotAllowed):
        archived(moved.participant, by(study))


def test_a_refiled_copy_does_not_say_whose_it_was():
    trial = until_the_cut()
    files = archived(trial.again, {"actor": trial.coordinator, "now": NOW})
    assert "KCCQ-12, 2 Mar 2026 Refiled" in files["1-summary.pdf"]
    assert "Screened before as 01-003" in files["1-summary.pdf"]
    assert not any("01-004" in text for text in files.values())


def test_the_summary_lists_a_corrected_date():
    study = study_with_a_late_paper_form()
    person, who = study.participants.get(), on("06-11", make_staff(study).actor)
    correct_date(**who, response=person.responses.get(), on=date(2026, 6, 2), reason="Misread")
    assert "1 Jun 2026 → 2 Jun 2026" in archived(person, who)["1-summary.pdf"]
