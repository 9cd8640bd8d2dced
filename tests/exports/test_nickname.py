import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.enrolment import change_contact
from epro.exports.running import export_to_folder
from epro.studies.identity import Contact
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.interviews import at_enrolment

NOW = utc("2026-06-01 12:00")


@pytest.mark.django_db
@pytest.mark.parametrize("format_name", ["csv", "spss", "stata", "odm", "fhir", "sdtm"])
def test_no_export_holds_a_nickname_even_with_free_text(format_name, tmp_path):
    study = make_study(at_enrolment("mlhfq", export_free_text=True), now=NOW)
    participant = make_participant(study, now=NOW)
    complete_form(participant, "mlhfq", now=NOW)
    for nickname in ("Redbreast", "Nuthatch"):
        change_contact(actor=SYSTEM, now=NOW, participant=participant, contact=Contact(nickname=nickname))
    actor, folder = make_staff(study, Role.COORDINATOR).actor, tmp_path / "export"
    export_to_folder(actor=actor, now=NOW, study=study, format_name=format_name, folder=folder)
    everything = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert b"01-001" in everything
    assert not [each for each in (b"Redbreast", b"Nuthatch") if each in everything]
