"""A participant's course in the words of the audit trail."""

import pytest

from epro.audit.models import Entry
from epro.display.audit_entries import lines_for
from epro.studies.models import Role
from epro.studies.reader import reader_of
from tests.support.builders import make_staff
from tests.support.courses import HOSPITAL_NUMBER, eventful_trial

pytestmark = pytest.mark.django_db


def read(study, role, site):
    entries = list(Entry.objects.filter(study_id=study.pk, participant_id__isnull=False).order_by("pk"))
    lines = lines_for(reader_of(make_staff(study, role, site=site).actor, study), study, entries)
    return [
        (line.action, line.subject, {each.label: (each.old, each.new) for each in line.changes})
        for line in lines
    ]


def test_new_records_read_as_words_and_identity_follows_a_transfer():
    study = eventful_trial().study
    lines = read(study, Role.MONITOR, None)

    assert ("Event recorded", "Hospital stay (2)", {"Date": (None, "10 Mar 2026")}) in lines
    assert ("Detail recorded", "Age", {"Value": ("67", "68")}) in lines
    assert ("Code corrected", "", {"Code": ("01-001", "02-009")}) in lines
    changes = [each for _, _, values in lines for each in values.items()]
    assert ("To site", (None, "02 West Clinic")) in changes
    assert ("Coded reason", (None, "Did not meet the entry criteria")) in changes
    assert ("Screened before as", (None, "01-003")) in changes
    assert not [label for label, _ in changes if label.startswith("Copy of")]
    assert HOSPITAL_NUMBER not in str(lines)
    assert HOSPITAL_NUMBER not in str(read(study, Role.COORDINATOR, "01"))
    assert HOSPITAL_NUMBER in str(read(study, Role.COORDINATOR, "02"))
