"""Sheets about people who are enrolled already: events, changes and arms."""

from datetime import date, time

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.imports.arms import import_arms
from epro.imports.cells import read_time
from epro.imports.changes import import_changes
from epro.imports.events import import_events
from epro.imports.participants import enrol_from_sheet
from epro.schedule.details import Detail
from epro.studies.arms import arm_of
from epro.studies.codes import correct_code
from epro.studies.details import details_of
from epro.studies.models import Membership, Role
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.events import clinic_with_appointments, trial_with_events

DETAILS = (
    Detail(key="lvef", name="Ejection fraction", kind="number"),
    Detail(key="born", name="Birth date", kind="date", identifying=True),
    Detail(key="blocker", name="Beta blocker", kind="choice", choices=("None", "Any"), stratum=True),
)


@pytest.fixture
def study():
    return make_study(trial_with_events(details=DETAILS, arms=("Drug", "Placebo")))


@pytest.fixture
def person(study):
    return make_participant(study, enrolled_on=date(2026, 2, 1), day_one=date(2026, 2, 2))


def run(importer, study, staff, text, **more):
    return importer(actor=staff.actor, now=timezone.now(), study=study, content=text.encode(), **more)


def results(outcome):
    return [cells[-1] for _, cells in outcome.rows]


def faults(outcome):
    return [fault.cause for fault in outcome.faults]


def unblinded(study, role=Role.COORDINATOR, site="01"):
    staff = make_staff(study, role, site=site)
    Membership.objects.filter(staff=staff).update(sees_arm=True)
    return staff


def test_a_booking_systems_list_books_moves_and_cancels_appointments():
    study = make_study(clinic_with_appointments())
    staff, patient = make_staff(study), make_participant(study)
    first = "Subject;Date;Appointment ID\n01-001;14/03/2026 09:30;A7\n01-001;20/04/2026 2:15 PM;A8\n"
    assert results(run(import_events, study, staff, first)) == ["Recorded", "Recorded"]
    assert list(patient.occurrences.order_by("on").values_list("at", flat=True)) == [
        time(9, 30),
        time(14, 15),
    ]
    assert results(run(import_events, study, staff, first)) == ["No change", "No change"]
    second = "subject,date,time,reference,cancel\n01-001,2026-03-04,8.45,A7,\n01-001,,,A8,yes\n"
    assert results(run(import_events, study, staff, second)) == ["Moved", "Cancelled"]
    standing = patient.occurrences.filter(cancelled_at=None)
    assert list(standing.values_list("on", "at")) == [(date(2026, 3, 4), time(8, 45))]
    assert list(patient.assessments.order_by("occurrence").values_list("status", flat=True)) == [
        "open",
        "cancelled",
    ]


def test_one_sheet_dates_day_one_a_visit_and_an_end_of_treatment(study, staff, person):
    other = make_participant(study)
    sheet = (
        "subject,event,date,coded_reason\n01-002,day 1,2026-03-03,\n01-002,WEEK 4,2026-04-01,\n"
        "01-001,End of treatment,2026-03-01,Adverse event\n"
    )
    run(import_events, study, staff, sheet)
    other.refresh_from_db()
    assert (other.day_one, other.anchors.booked) == (date(2026, 3, 3), {"week4": date(2026, 4, 1)})
    assert list(person.status_changes.values_list("status", "ground")) == [("off_treatment", "adverse_event")]
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_one_bad_row_saves_no_event(study, staff, person):
    make_participant(study, site="02")
    sheet = (
        "subject,event,date,time,cancel\n01-001,Hospital stay,2026-02-20,,\n"
        "02-001,Hospital stay,2026-02-20,,\n"
        "01-001,Party,2026-02-20,25:00,perhaps\n01-001,Day 1,2026-02-05,,\n"
    )
    assert [
        each.split(": ")[0] for each in faults(run(import_events, study, staff, sheet, preview=True))
    ] == [
        "'02-001' is not the code of a participant at your sites.",
        "'Party' is not one of the study's events and visits",
        "'25:00' is not a time of day. Write it like 14:30.",
        "'perhaps' is neither yes nor no.",
        "Give a reason.",
    ]
    with pytest.raises(Refused, match="Nothing was imported"):
        run(import_events, study, staff, sheet)
    assert not person.occurrences.exists()


@pytest.mark.parametrize(
    ("cell", "at"),
    [("9:05", time(9, 5)), ("14:30:00", time(14, 30)), ("12:10 am", time(0, 10)), ("2 p.m.", time(14))],
)
def test_times_are_read_as_people_write_them(cell, at):
    assert read_time(cell) == at


def test_a_row_changes_cohort_details_status_and_site_once(study, person):
    staff = make_staff(study, site=None)
    sheet = (
        "subject,cohort,Ejection fraction,born,status,status_date,coded_reason,"
        "transfer_to,transfer_date,reason\n"
        "01-001,extension,35,14/03/1958,Paused,25/02/2026,In hospital,2,26/02/2026,Moved house\n"
    )
    assert results(run(import_changes, study, staff, sheet)) == [
        "Cohort: Extension; Ejection fraction: 35; Birth date: 1958-03-14; Paused from 25 Feb 2026; "
        "Transferred to site 02 from 26 Feb 2026"
    ]
    assert results(run(import_changes, study, staff, sheet)) == ["No change"]
    person.refresh_from_db()
    assert (person.cohort, person.status, person.site.code) == ("Extension", "paused", "02")
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_a_reason_that_names_someone_else_is_warned_of(study, staff, person):
    make_participant(study, name="Ottoline Quarrington")
    sheet = "subject,lvef,reason\n01-001,40,Mixed up with Ottoline Quarrington\n"
    [warning] = run(import_changes, study, staff, sheet, preview=True).warnings
    assert warning == "Row 2: “Ottoline Quarrington” seems to be a participant's name."


def test_a_corrected_code_is_named_and_not_followed(study, staff, person):
    correct_code(actor=SYSTEM, now=timezone.now(), participant=person, code="01-100", reason="Typing slip")
    outcome = run(import_changes, study, staff, "subject,lvef\n01-001,40\n", preview=True)
    assert faults(outcome) == ["The code 01-001 has been corrected to 01-100."]


def test_the_enrolment_sheet_takes_a_cohort_and_details(study, staff):
    sheet = "code,cohort,lvef,Birth date\nA1,Main,35,1958-03-14\nA01,,,14/03/1958\n"
    outcome = run(enrol_from_sheet, study, staff, sheet)
    first = study.participants.get(code="A1")
    assert (first.cohort, details_of(first, identifying=True)) == ("Main", {"born": "1958-03-14"})
    assert any("differs only in leading zeros" in each for each in outcome.warnings)


def test_a_birth_year_of_two_digits_is_refused(study, staff):
    outcome = run(enrol_from_sheet, study, staff, "code,born\nA1,14/03/58\n", preview=True, dates="dmy")
    assert [fault.place for fault in outcome.faults] == ["Row 2, column B (born)"]


def test_arms_and_strata_come_by_sheet(study, person):
    run(import_arms, study, unblinded(study), "subject,arm,Beta blocker\n01-001,placebo,None\n")
    assert (arm_of(person), details_of(person, identifying=False)["blocker"]) == ("Placebo", "None")


def test_a_sheet_tells_nothing_of_arms_without_the_permission(study, staff, person):
    with pytest.raises(NotAllowed):
        run(import_arms, study, staff, "subject,arm\n01-001,Drug\n", preview=True)
    elsewhere = run(
        import_arms, study, unblinded(study, site="02"), "subject,arm\n01-001,Drug\n", preview=True
    )
    assert (elsewhere.rows, len(elsewhere.faults)) == ([], 1)


def test_after_the_lock_a_sheet_fills_only_empty_arms_with_a_reason(study, person):
    manager, other = unblinded(study, Role.MANAGER, None), make_participant(study)
    run(import_arms, study, manager, "subject,arm\n01-001,Drug\n")
    lock_study(actor=SYSTEM, now=timezone.now(), study=study, reason="Database lock")
    refused = "subject,arm,reason\n01-001,Placebo,Unblinding\n01-002,Placebo,\n"
    assert [fault.row for fault in run(import_arms, study, manager, refused, preview=True).faults] == [2, 3]
    run(
        import_arms, study, manager, "subject,arm,reason\n01-001,Drug,Unblinding\n01-002,Placebo,Unblinding\n"
    )
    assert (arm_of(person), arm_of(other)) == ("Drug", "Placebo")


def test_the_page_saves_a_sheet_only_once_it_is_confirmed(client, staff, person):
    client.force_login(staff)
    page = "/studies/TEST/import/changes/"
    assert (
        client.get(page + "?template")
        .content.decode("utf-8-sig")
        .startswith("subject,cohort,lvef,born,status")
    )
    preview = client.post(page, {"sheet": SimpleUploadedFile("changes.csv", b"subject,lvef\n01-001,40\n")})
    assert "Ejection fraction: 40" in preview.text
    assert not person.details.exists()
    client.post(page, {"content": preview.context["form"].initial["content"]})
    assert details_of(person, identifying=False)["lvef"] == "40"
