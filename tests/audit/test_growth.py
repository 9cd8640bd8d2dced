"""An audited model that changes between releases, and the migrations that change it."""

import json
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.db.migrations.loader import MigrationLoader
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.utils import timezone

from epro.audit import data_migrations
from epro.audit.actors import SYSTEM
from epro.audit.data_migrations import audit_key_given_up, change_rows, record_fields, record_new_rows
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.display.audit_entries import lines_for
from epro.errors import Refused
from epro.exports.filters import Filters
from epro.exports.record_stream.stream import records
from epro.exports.running import export_zip
from epro.exports.scope import scope_of
from epro.responses.models import Answer, Response
from epro.studies.models import Participant, Site, Staff
from epro.studies.reader import reader_of
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

OWN = ("participant", "pk")


@pytest.fixture(scope="module")
def historical():
    """Models as a migration gets them: with no methods, `CHAIN` or `AUDITED`."""
    models = MigrationLoader(None).project_state().apps
    return lambda label: models.get_model(label).objects


@pytest.fixture
def study(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    return make_study()


@pytest.fixture
def enrolled_before(study, monkeypatch):
    """Enrols under a release that did not audit `field` yet."""

    def enrol(field, **details):
        with monkeypatch.context() as earlier:
            earlier.setattr(Participant, "AUDITED", tuple(set(Participant.AUDITED) - {field}))
            return make_participant(study, **details)

    return enrol


def problems():
    return verify(actor=SYSTEM, now=timezone.now()).problems


def differs_in(field, participant):
    return [f"Participant 01-001 of TEST: participant {participant.pk} differs from the trail in {field}."]


@pytest.mark.parametrize("field", ["consent_on", "language"])
def test_an_older_row_that_holds_a_new_fields_default_verifies(enrolled_before, field):
    enrolled_before(field)
    assert problems() == []


@pytest.mark.parametrize(("field", "value"), [("consent_on", "2026-03-01"), ("language", "es")])
def test_changing_a_new_field_of_an_older_row_is_noticed(enrolled_before, field, value):
    participant = enrolled_before(field)
    Participant.objects.update(**{field: value})
    assert problems() == differs_in(field, participant)


def test_a_new_field_with_other_values_verifies_once_they_are_recorded(enrolled_before, historical):
    participant = enrolled_before("enrolled_on")
    assert problems() == differs_in("enrolled_on", participant)
    record_fields(historical("studies.Participant").all(), OWN, ["enrolled_on"])
    assert problems() == []


def test_putting_a_recorded_field_back_to_its_default_is_noticed(enrolled_before, historical):
    participant = enrolled_before("language", language="es")
    record_fields(historical("studies.Participant").all(), OWN, ["language"])
    Participant.objects.update(language="en")
    assert problems() == differs_in("language", participant)


def test_a_field_that_is_no_longer_audited_may_change(study, monkeypatch):
    make_participant(study)
    monkeypatch.setattr(Participant, "AUDITED", tuple(set(Participant.AUDITED) - {"language"}))
    Participant.objects.update(language="es")
    assert problems() == []


@pytest.mark.parametrize(
    ("model", "field"), [(Answer, "marks"), (Participant, "code"), (Site, "name"), (Staff, "name")]
)
def test_a_migrations_change_verifies_on_every_kind_of_chain(study, historical, monkeypatch, model, field):
    monkeypatch.setattr(data_migrations, "_BATCH", 1)
    for _ in range(2):
        make_staff(study)
        complete_form(make_participant(study), "mlhfq")
    before = list(model.objects.order_by("pk").values_list(field, flat=True))
    change_rows(historical(model._meta.label).all(), model.CHAIN, **{field: Concat(F(field), Value("x"))})
    assert list(model.objects.order_by("pk").values_list(field, flat=True)) == [f"{x}x" for x in before]
    assert problems() == []


def test_a_migrations_entry_holds_only_what_changed(study, historical):
    changed, _ = make_participant(study), make_participant(study, language="es")
    change_rows(historical("studies.Participant").all(), OWN, language="es", channel="email")
    entry = Entry.objects.get(actor_name="Upgrade")
    assert (entry.study_id, entry.participant_id) == (study.pk, changed.pk)
    assert (json.loads(entry.old), json.loads(entry.new)) == ({"language": "en"}, {"language": "es"})


def test_rows_that_a_migration_makes_verify_once_they_are_recorded(study, historical):
    participant, bookings = make_participant(study), historical("studies.Booking")
    bookings.create(participant_id=participant.pk, visit="start", on="2026-03-09")
    assert "is not in the trail" in problems()[0]
    record_new_rows(bookings.all(), ("participant", "participant"), ["participant_id", "visit", "on"])
    assert problems() == []


def test_an_earlier_data_cut_undoes_a_change_but_keeps_a_recorded_value(
    study, enrolled_before, historical, time_machine
):
    enrolled_before("language", language="es")
    cut = timezone.now() + timedelta(hours=1)
    time_machine.shift(timedelta(days=1))
    record_fields(historical("studies.Participant").all(), OWN, ["language"])
    change_rows(historical("studies.Participant").all(), OWN, channel="none")
    [record] = records(scope_of(SYSTEM, timezone.now(), study, Filters(as_of=cut)))
    assert (record.participant.language, record.participant.channel) == ("es", "email")


def test_odm_does_not_tell_a_recorded_value_as_something_that_happened(study, historical):
    def transactions():
        with ZipFile(export_zip(actor=SYSTEM, now=timezone.now(), study=study, format_name="odm")) as odm:
            return sum(odm.read(name).count(b"<AuditRecord") for name in odm.namelist())

    complete_form(make_participant(study), "mlhfq")
    before = transactions()
    record_fields(historical("responses.Response").all(), Response.CHAIN, ["status", "mode"])
    assert transactions() == before > 0


def test_a_recorded_value_reads_as_the_upgrades(study, historical):
    make_participant(study, language="es")
    record_fields(historical("studies.Participant").all(), OWN, ["language"])
    [line] = lines_for(reader_of(SYSTEM, study), study, [Entry.objects.latest("pk")])
    assert (line.who, line.action) == ("Upgrade", "Recorded by an upgrade")
    assert [(each.label, each.old, each.new) for each in line.changes] == [("Language", None, "es")]


def test_a_migration_run_with_another_key_changes_nothing(study, historical, settings):
    make_participant(study)
    settings.EPRO_AUDIT_KEY = "another key"
    with pytest.raises(Refused, match="EPRO_AUDIT_KEY is not the key"):
        change_rows(historical("studies.Participant").all(), OWN, language="es")
    assert Participant.objects.get().language == "en"


def test_a_migration_goes_ahead_once_the_key_is_given_up(study, historical, settings):
    make_participant(study)
    settings.EPRO_AUDIT_KEY = "another key"
    with audit_key_given_up(True):
        change_rows(historical("studies.Participant").all(), OWN, language="es")
    assert Participant.objects.get().language == "es"
