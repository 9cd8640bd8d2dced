"""The guards of stored data fail when a fault is planted."""

from importlib import import_module

import pytest
from django.utils.crypto import salted_hmac

from tests.releases import uses
from tests.releases.exports import changed_values, export_again, missing_columns, read_all

pytestmark = pytest.mark.django_db


@pytest.fixture
def wrap(monkeypatch):
    """Puts `fault(original, *arguments)` in the place of one of epro's functions."""

    def plant(path, fault):
        module_name, _, name = path.rpartition(".")
        module = import_module(module_name)
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *arguments: fault(original, *arguments))

    return plant


def test_two_parts_swapped_in_the_seal_fail_verification(restored, wrap):
    wrap("epro.audit.seals._keyed", lambda keyed, *parts: keyed(*parts[:-2], parts[-1], parts[-2]))
    with pytest.raises(AssertionError, match="entry 1 was altered"):
        uses.record_verifies(restored.facts)


@pytest.mark.parametrize(
    ("path", "fault", "use"),
    [
        ("studies.links._secret", lambda secret, id: secret(id.upper()), uses.link_opens_the_patients_form),
        ("studies.pins._keyed", lambda keyed, *given: keyed(*given).upper(), uses.pin_lets_the_patient_in),
        ("responses.record_digest.as_text", lambda _, value: str(value), uses.signature_still_stands),
        ("api.tokens._digest", lambda digest, text: digest(text[5:]), uses.api_token_keeps_its_own_rights),
        ("reminders.stop_links._token", lambda token, id: token(id + 1), uses.stop_link_stops_reminders),
    ],
    ids=["link", "pin", "signature", "token", "stop link"],
)
def test_a_changed_derivation_is_caught(restored, wrap, path, fault, use):
    wrap(f"epro.{path}", fault)
    with pytest.raises(AssertionError):
        use(restored.facts)


@pytest.mark.parametrize(
    ("module", "use"),
    [
        ("epro.studies.pins", uses.browser_that_gave_the_pin_stays_in),
        ("epro.studies.invitations", uses.invitation_makes_an_account),
        ("epro.api.enrolling", uses.repeated_api_request_enrols_nobody),
        ("epro.responses.paper", uses.double_mark_on_paper_is_drawn_the_same_way),
    ],
)
def test_a_salt_rewritten_like_an_import_is_caught(restored, monkeypatch, module, use):
    def moved(salt, *arguments, **options):
        return salted_hmac(f"{salt}.moved", *arguments, **options)

    monkeypatch.setattr(import_module(module), "salted_hmac", moved)
    with pytest.raises(AssertionError):
        use(restored.facts)


@pytest.fixture
def rewrite_scores(monkeypatch):
    """Lets `fault` change each line of scores.csv once an export has written it."""

    def plant(fault):
        formats = import_module("epro.exports.formats").Format
        write = formats.write

        def faulty(self, scope, records, folder):
            counts = write(self, scope, records, folder)
            lines = (folder / "scores.csv").read_text(encoding="utf-8").splitlines()
            (folder / "scores.csv").write_text("\n".join(map(fault, lines)), encoding="utf-8")
            return counts

        monkeypatch.setattr(formats, "write", faulty)

    return plant


def test_a_removed_export_column_is_caught(restored, rewrite_scores):
    rewrite_scores(lambda line: line.partition(",")[2])
    lost = missing_columns(restored.snapshot("columns"), export_again(restored, "data-cut"))
    assert "data-cut/scores.csv has lost the column study" in lost


def test_a_changed_export_value_is_caught(restored, rewrite_scores):
    rewrite_scores(lambda line: line.replace(",strict,", ",prorate,"))
    name = "data-cut/scores.csv"
    stored = read_all({name: restored.exports()[name]})
    changed = changed_values(restored, stored, export_again(restored, "data-cut"))
    assert f"{name} row 1 missing_rule was 'strict' and is 'prorate'" in changed
