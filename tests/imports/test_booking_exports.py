"""Sheets as booking systems and spreadsheets write them, uploaded more than once."""

import io
from datetime import time

import openpyxl
import pytest
from django.utils import timezone

from epro.audit.models import Entry
from epro.errors import Refused
from epro.imports.cells import check_site_clock, read_time
from epro.imports.events import import_events
from epro.imports.participants import enrol_from_sheet
from tests.support.builders import make_participant, make_staff
from tests.support.clinic import make_clinic
from tests.support.details import study_with_details


class Diary:
    """A row is `day of March,time,reference,old day,cancel`."""

    def __init__(self):
        self.patient = make_participant(make_clinic())
        self.staff = make_staff(self.patient.study)

    def upload(self, rows):
        lines = ["subject,date,time,reference,old_date,cancel"]
        for row in rows.split():
            on, at, reference, was, cancel = row.split(",")
            on, was = (day and f"2026-03-{day}" for day in (on, was))
            lines.append(f"01-001,{on},{at},{reference},{was},{cancel}")
        by = {"actor": self.staff.actor, "now": timezone.now()}
        return import_events(**by, study=self.patient.study, content="\n".join(lines).encode())

    def days(self):
        """Negative if cancelled."""
        theirs = self.patient.occurrences.all()
        return sorted(-each.on.day if each.cancelled_at else each.on.day for each in theirs)


@pytest.fixture
def diary(db):
    return Diary()


@pytest.mark.parametrize(
    ("before", "rows", "days"),
    [
        ("", "05,,A,, 20,,A,, 20,,A,,yes", [-20]),
        ("", "05,,A,, ,,A,,yes 20,,A,,", [-5, 20]),
        ("", "10,,,, 20,,,10,", [20]),
        ("", "10,,,, 20,,,10, 10,,,,", [10, 20]),
        ("", "12,,,, 12,,,,yes", [-12]),
        ("10,,,, 20,,,, 20,,,,yes", "20,,,10, 20,,,,yes", [-20, -20]),
        ("10,09:00,A,,", "10,14:00,B,, 10,09:00,A,,yes", [-10, 10]),
        ("10,,A,,", "10,,B,, 20,,A,,", [10, 20]),
        ("", "10,,B,, 10,,A,, 10,,A,,yes", [10]),
        ("05,,A,, 20,,A,, ,,A,,yes", "05,,A,,", [-20]),
    ],
)
def test_a_history_is_carried_out_once(diary, before, rows, days):
    if before:
        diary.upload(before)
    diary.upload(rows)
    assert diary.days() == days
    changes = Entry.objects.filter(participant_id=diary.patient.pk)
    count = changes.count()
    assert {cells[-1] for _, cells in diary.upload(rows).rows} == {"No change"}
    assert changes.count() == count


def test_two_references_that_both_keep_a_day_are_refused(diary):
    with pytest.raises(Refused, match=r"Row 3.*already recorded, on 10 Mar 2026"):
        diary.upload("10,,A,, 10,,B,,")


@pytest.mark.parametrize(
    ("before", "rows", "warning", "days"),
    [
        ("", "10,,K,,yes 12,,,,yes", "Rows 2, 3: There is no such appointment", []),
        ("", "10,09:00,,, 10,14:00,,,", "Rows 2, 3: A participant can have only one appointment a day", [10]),
        ("10,,,, 10,,,,yes", "10,,,,", "Row 2: This date was cancelled or moved before", [-10, 10]),
        ("10,,A,, 10,,A,,yes", "10,,A,,", "Row 2: This reference was cancelled", [-10]),
    ],
)
def test_a_row_that_may_surprise_is_warned_of(diary, before, rows, warning, days):
    if before:
        diary.upload(before)
    [given] = diary.upload(rows).warnings
    assert given.startswith(warning)
    assert diary.days() == days


def test_a_rounded_reference_is_refused(diary):
    with pytest.raises(Refused, match="rounded"):
        diary.upload("10,,1.23457E+12,,")


def test_a_time_with_a_zone_is_refused(diary):
    check_site_clock("14-03-2026 2:30 PM")
    for ending in ("Z", "-06:00", ".000+0100"):
        with pytest.raises(Refused, match="names a time zone"):
            diary.upload(f"14T23:30:00{ending},,,,")


def test_a_time_that_became_a_number_is_read_as_typed():
    assert [read_time(cell) for cell in ("9.3", "14", "9.05")] == [time(9, 30), time(14), time(9, 5)]
    for cell in ("0.25", "0.5", "9.7", "930"):
        with pytest.raises(Refused, match="not a time of day"):
            read_time(cell)


@pytest.mark.django_db
def test_a_workbook_with_notes_is_read_without_its_misleading_numbers():
    study, book, saved = study_with_details(), openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "The patient's full name"])
    people = book.create_sheet("People")
    people.append(["name", "Ejection fraction", "Hospital number"])
    for row in (["Ada", 0.35, 1], ["Bo", 35, "1.23457E+12"], ["Cy", 35, 1234567890123]):
        people.append(row)
    people["B2"].number_format, people["B4"].number_format = "0%", '0"%"'
    book.save(saved)
    by = {"actor": make_staff(study).actor, "now": timezone.now()}
    faults = enrol_from_sheet(**by, study=study, content=saved.getvalue(), preview=True).faults
    assert [(each.row, each.cause[:25]) for each in faults] == [
        (2, "The cell is a percentage,"),
        (3, "A spreadsheet has rounded"),
    ]
