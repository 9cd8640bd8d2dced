"""What the comparison of exports allows, and what it does not."""

import pytest

from tests.releases import exports
from tests.releases.differences import differences
from tests.releases.stored_release import STORED, Release

TABLE = "a,b\n1,2\n3,4\n"


def compare(name, was, now):
    was, now = (exports.read_all({name: text.encode()}) for text in (was, now))
    return list(differences(was, now, ""))


@pytest.mark.parametrize(
    ("name", "was", "now"),
    [
        ("csv/scores.csv", TABLE, "a,new,b\n1,x,2\n3,y,4\n"),
        ("csv/audit_trail.csv", TABLE, "a,b\n1,2\n9,9\n3,4\n5,6\n"),
        ("fhir/Patient.ndjson", '{"a": [1, 3]}', '{"a": [1, 2, 3], "b": 4}'),
        (
            "odm/odm.xml",
            '<a SourceSystemVersion="1"><b/></a>',
            '<a SourceSystemVersion="2"><c/><b d="e"/></a>',
        ),
    ],
)
def test_an_addition_is_allowed(name, was, now):
    assert compare(name, was, now) == []


@pytest.mark.parametrize(
    ("now", "difference"),
    [
        ("a,b\n1,2\n3,5\n", " row 2 b was '4' and is '5'"),
        ("a\n1\n3\n", " has lost the column b"),
        ("b,a\n2,1\n4,3\n", " has its columns in another order"),
        ("a,b\n1,2\n", " row: there were 2 and there are 1"),
        (TABLE + "3,4\n", " had 2 rows and has 3"),
    ],
)
def test_any_other_change_to_a_table_is_reported(now, difference):
    assert compare("csv/scores.csv", TABLE, now) == [f"csv/scores.csv{difference}"]


def test_a_later_audit_entry_does_not_hide_a_changed_one():
    found = compare("csv/audit_trail.csv", TABLE, "a,b\n9,9\n1,0\n3,4\n")
    assert found == ["csv/audit_trail.csv row 1 b was '2' and is '0'"]


def test_a_changed_value_deep_in_xml_is_reported():
    found = compare("odm/odm.xml", '<a><b><c v="1"/></b></a>', '<a><b><c v="2"/></b></a>')
    assert found == ["odm/odm.xml a b 1 c 1 @v was '1' and is '2'"]


def test_a_missing_file_is_reported():
    assert list(differences({"csv/a.csv": []}, {}, "")) == ["csv/a.csv is gone"]


def test_a_mended_value_excuses_only_itself(monkeypatch):
    monkeypatch.setitem(exports.MENDED, "example", {"file a was 1": "It was wrong."})
    was, now = {"file": {"a": 1, "b": 2}}, {"file": {"a": 5, "b": 6}}
    assert exports.changed_values(Release(STORED / "example"), was, now) == ["file b was 2 and is 6"]


def test_a_mended_value_that_has_not_changed_is_reported(monkeypatch):
    monkeypatch.setitem(exports.MENDED, "example", {"a was 1": "It was wrong."})
    found = exports.changed_values(Release(STORED / "example"), {"a": 1}, {"a": 1})
    assert found == ["mended.py lists what has not changed: a was 1"]
