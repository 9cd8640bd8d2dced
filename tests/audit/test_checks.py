import pytest
from django.apps import apps
from django.core.management import call_command
from django.core.management.base import SystemCheckError
from django.db import models
from django.test.utils import isolate_apps

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import ANSWER, CODED, audited
from epro.audit.system_checks import problems_with


def audited_model(name, base=Audited, meta=None, **attributes):
    """In another app than the product's own, and registered nowhere."""
    with isolate_apps("epro.portal"):
        options = type("Meta", (), {"app_label": "portal", **(meta or {})})
        declared = {"CHAIN": ("system", ""), "AUDITED": (), **attributes}
        return type(name, (base,), {"__module__": __name__, "Meta": options, **declared})


def ids_with(model):
    return [each.id for each in problems_with([*apps.get_models(), model])]


def test_a_model_with_a_name_of_its_own_passes():
    assert ids_with(audited_model("ConsentSignature")) == []


def test_a_second_signature_stops_every_command(monkeypatch):
    every = [*apps.get_models(), audited_model("Signature")]
    monkeypatch.setattr(apps, "get_models", lambda *args, **kwargs: every)
    with pytest.raises(SystemCheckError, match=r"responses.Signature and portal.Signature would both be"):
        call_command("check", "studies")


@pytest.mark.parametrize("name", ["SIGNATURE", "FreeText"])
def test_any_name_that_the_trail_spells_alike_clashes(name):
    assert ids_with(audited_model(name)) == ["audit.E001"]


def test_a_name_too_long_for_an_entry_is_refused():
    assert ids_with(audited_model("L" * 41)) == ["audit.E002"]


@pytest.mark.parametrize("proxy", [True, False])
def test_a_second_class_for_the_same_rows_is_refused(proxy):
    assert ids_with(audited_model("Child", audited_model("Parent"), {"proxy": proxy})) == ["audit.E003"]


def test_a_field_that_does_not_say_who_may_read_it_is_refused():
    [error] = problems_with(
        [audited_model("Birth", date_of_birth=models.DateField(), AUDITED=("date_of_birth",))]
    )
    assert (error.id, "date_of_birth" in error.msg) == ("audit.E004", True)


def test_typed_text_cannot_be_declared_as_coded():
    note = models.ForeignKey(FreeText, models.PROTECT, related_name="+")
    assert ids_with(audited_model("Memo", note=note, AUDITED=audited(note_id=CODED))) == ["audit.E005"]


@pytest.mark.parametrize("lookup", ["", "respons__instrument"])
def test_a_record_of_answers_must_lead_to_its_questionnaire(lookup):
    reply = audited_model(
        "Reply", value=models.IntegerField(), AUDITED=audited(value=ANSWER), INSTRUMENT=lookup
    )
    assert ids_with(reply) == ["audit.E006"]


@pytest.mark.parametrize("chain", [None, ("patient", "pk"), ("study", "stdy"), ("study", ""), "study"])
def test_a_model_that_no_chain_would_record_is_refused(chain):
    assert ids_with(audited_model("Stay", CHAIN=chain)) == ["audit.E007"]


@pytest.mark.parametrize("name", ["note", "notes_id"])
def test_an_audited_name_must_be_a_stored_field(name):
    note = models.ForeignKey(FreeText, models.PROTECT, related_name="+")
    assert ids_with(audited_model("Memo", note=note, AUDITED=audited(**{name: CODED}))) == ["audit.E008"]


def test_a_model_that_lists_no_fields_is_refused():
    stay = audited_model("Stay")
    del stay.AUDITED
    assert ids_with(stay) == ["audit.E008"]
