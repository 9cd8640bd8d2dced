import ast
import json
from pathlib import Path

import pytest
from django.utils import timezone

import epro
from epro.api.responses import coded_responses
from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.audit.sensitivity import CODED, IDENTITY, audited
from epro.audit.trail import chain_name, recording
from epro.conduct.enrolment import change_consent
from epro.display import audit_withholding
from epro.display.audit_entries import lines_for
from epro.display.response import response_for
from epro.exports.record_stream.entries import entries_of
from epro.exports.scope import scope_of
from epro.responses.entry.modes import Giving, Mode
from epro.studies.arms import set_arm
from epro.studies.models import Participant, Role
from epro.studies.reader import NOBODY, reader_of
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.interviews import at_enrolment


@pytest.fixture
def study(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    return make_study(at_enrolment("nyha-interview", arms=("Sham", "Device"), export_free_text=True))


@pytest.fixture
def participant(study):
    made = make_participant(study, name="Zelda Secret")
    set_arm(actor=SYSTEM, now=timezone.now(), participant=made, arm="Sham")
    return made


@pytest.fixture
def interview(study, participant):
    actor = make_staff(study, Role.INTERVIEWER).actor
    return complete_form(participant, "nyha-interview", actor=actor, giving=Giving(Mode.INTERVIEW), every=2)


@pytest.mark.parametrize(
    ("role", "identity", "blinded_answers", "single_grades"),
    [
        (Role.COORDINATOR, True, True, False),
        (Role.CLINICIAN, True, False, False),
        (Role.MANAGER, False, True, True),
        (Role.MONITOR, False, True, True),
        (Role.SPONSOR, False, True, True),
    ],
)
def test_what_each_role_sees(study, participant, role, identity, blinded_answers, single_grades):
    reader = reader_of(make_staff(study, role, site=None).actor, study)
    assert (bool(reader.contact(participant)), reader.arm(participant)) == (identity, None)
    assert (reader.blinded_answers, reader.single_grades) == (blinded_answers, single_grades)


def test_identity_ends_at_the_site(study, participant):
    assert reader_of(make_staff(study, site="02").actor, study).contact(participant) is None


def test_an_interviewer_learns_a_name_only_to_interview(study, participant):
    reader = reader_of(make_staff(study, Role.INTERVIEWER).actor, study)
    assert reader.contact(participant) is None
    assert reader.contact(participant, to_interview=True).name == "Zelda Secret"


def test_someone_with_no_role_in_the_study_sees_nothing(study, participant):
    stranger = make_staff(make_study(code="OTHER"), Role.MONITOR)
    assert reader_of(stranger.actor, study) == reader_of(participant.actor, study) == NOBODY


def test_nobody_reads_nothing_but_codes_in_the_trail(study, interview):
    def told(reader):
        text = str(
            [(each.subject, each.changes) for each in lines_for(reader, study, list(Entry.objects.all()))]
        )
        return [sign for sign in ("Zelda", "'Sham'", "'q1a'") if sign in text]

    assert len(told(reader_of(SYSTEM, study))) == 3
    assert told(NOBODY) == []


def test_nobody_reads_no_blinded_answer(study, interview):
    assert response_for(reader_of(SYSTEM, study), interview)["rows"]
    assert response_for(NOBODY, interview)["rows"] == []
    assert coded_responses(study, [interview.pk])[0]["answers"] == []


@pytest.fixture
def declare(monkeypatch):
    """Stands in for a later release, whose participants have a field of this sensitivity."""

    def as_(**sensitivity):
        others = {name: CODED for name in Participant.AUDITED if name != "consent_on"}
        fields = audited(**others, **sensitivity) if sensitivity else (*others, "consent_on")
        monkeypatch.setattr(Participant, "AUDITED", fields)
        audit_withholding._withheld.cache_clear()

    yield as_
    audit_withholding._withheld.cache_clear()


def consent_as_told(study, participant, role):
    """On the page and in an export: the value and the reason."""
    actor, now = make_staff(study, role).actor, timezone.now()
    [line] = lines_for(reader_of(actor, study), study, [Entry.objects.filter(subject="participant").last()])
    *_, exported = entries_of(scope_of(actor, now, study), chain_name(participant_id=participant.pk))
    return (line.changes[0].new, line.reason), (json.loads(exported.new)["consent_on"], exported.reason)


@pytest.fixture
def consented(participant):
    on = utc("2026-02-27").date()
    change_consent(actor=SYSTEM, now=timezone.now(), participant=participant, on=on, reason="On the 27th")
    return participant


def test_a_coded_field_is_shown_everywhere(study, consented):
    page, export = consent_as_told(study, consented, Role.COORDINATOR)
    assert (page, export) == (("27 Feb 2026", "On the 27th"), ("2026-02-27", "On the 27th"))


def test_a_field_declared_as_identity_is_for_site_staff_on_the_page_alone(study, consented, declare):
    declare(consent_on=IDENTITY)
    page, export = consent_as_told(study, consented, Role.COORDINATOR)
    assert (page, export) == (("27 Feb 2026", "On the 27th"), ("withheld", "withheld"))
    assert consent_as_told(study, consented, Role.MANAGER)[0] == ("[withheld]", "[withheld]")


def test_an_undeclared_field_is_for_nobody(study, consented, declare):
    declare()
    page, export = consent_as_told(study, consented, Role.COORDINATOR)
    assert (page[0], export[0]) == ("[withheld]", "withheld")


def test_an_events_undeclared_text_is_for_nobody(study):
    with recording(actor=SYSTEM, now=timezone.now(), study_id=study.pk) as trail:
        trail.event("sheet.read", {"rows": 2, "format": "csv", "date_of_birth": "1950-01-31"})
    [line] = lines_for(reader_of(SYSTEM, study), study, [Entry.objects.last()])
    assert [each.new for each in line.changes] == ["2", "csv", "[withheld]"]


def test_no_page_document_or_export_reads_identity_or_the_arm_past_the_reader():
    root, unguarded = Path(epro.__file__).parent, {"contact_of", "arm_of"}
    found = {
        f"{path.relative_to(root)}: {name.name}"
        for package in ("portal", "api", "reports", "display", "exports", "analysis", "jobs")
        for path in (root / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("epro.studies")
        for name in node.names
        if name.name in unguarded
    }
    # It compares a repeated request with what is stored, and shows none of it.
    assert found == {"api/enrolling.py: contact_of"}
