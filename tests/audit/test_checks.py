import pytest
from django.apps import apps
from django.core.management import call_command
from django.core.management.base import SystemCheckError
from django.test.utils import isolate_apps

from epro.audit.models import Audited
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
    models = [*apps.get_models(), audited_model("Signature")]
    monkeypatch.setattr(apps, "get_models", lambda *args, **kwargs: models)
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
