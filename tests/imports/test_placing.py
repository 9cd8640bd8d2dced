from datetime import date

import pytest
from django.utils import timezone

from epro.conduct.participation import change_status, undo_status_change
from epro.imports.responses import import_responses
from tests.support.builders import make_participant

HEADER = "subject,date," + ",".join(f"q{number}" for number in range(1, 22))


@pytest.fixture
def faults_on(study, staff):
    """For someone who withdrew on 1 Feb. Their death was entered by mistake, and undone."""
    participant = make_participant(study, code="A1", enrolled_on=date(2026, 1, 5))
    by = {"actor": staff.actor, "now": timezone.now()}

    def faults(answered_on, *, undone_death_on):
        about = by | {"participant": participant, "reason": "Told by telephone"}
        change_status(**about, status="withdrawn", on=date(2026, 2, 1))
        change_status(**about, status="died", on=undone_death_on)
        undo_status_change(**about)
        content = f"{HEADER}\nA1,{answered_on}{',2' * 21}".encode()
        outcome = import_responses(**by, study=study, instrument="mlhfq", content=content, preview=True)
        return " ".join(map(str, outcome.faults))

    return faults


def test_an_undone_later_ending_lets_in_no_response_after_the_withdrawal(faults_on):
    faults = faults_on("2026-02-10", undone_death_on=date(2026, 2, 20))
    assert "after participation ended, on 1 Feb 2026" in faults


def test_an_undone_earlier_ending_keeps_out_no_response_before_the_withdrawal(faults_on):
    assert faults_on("2026-01-20", undone_death_on=date(2026, 1, 10)) == ""
