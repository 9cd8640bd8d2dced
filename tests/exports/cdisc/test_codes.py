import re
from pathlib import Path

import pyreadstat
import pytest

from epro.exports.cdisc.codes import terms_of
from epro.exports.cdisc.dataset import Dataset, Layout, Variable
from epro.exports.cdisc.text import numbered, pieces, plain
from epro.exports.cdisc.visits import Visits
from epro.exports.cdisc.xpt import write_xpt
from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.definition import Item
from epro.instruments.parsing import parse_definition
from epro.responses.models import Assessment
from epro.schedule.protocol import Offset, Protocol, Visit
from tests.support.builders import utc

LIBRARY = {each: [builtin_definition(each)] for each in builtin_ids()}
PGIS = builtin_definition("pgis")


def own(instrument, *keys):
    items = tuple(Item(key=key, topic="Δύσπνοια " * 9, codes=(0, 1)) for key in keys)
    return PGIS.model_copy(update={"id": instrument, "items": items})


def test_every_default_is_valid_and_unique_whatever_a_study_adds():
    examples = [
        parse_definition(path.read_text()) for path in Path(__file__).parents[3].glob("docs/examples/*.yaml")
    ]
    assert examples
    added = [*examples, own("actgq", "q1", "q01"), own("x", *(f"item_{n}" for n in range(300)))]
    terms = terms_of({each.id: [each] for each in added} | LIBRARY, {})
    codes, names = {each.code for each in terms.values()}, {each.name for each in terms.values()}
    assert len(codes) == len(names) == len(terms)
    assert all(re.fullmatch(r"[A-Z][A-Z0-9_]{0,7}", code) for code in codes)
    assert all(re.fullmatch(r"[ -~]{1,40}", name) for name in names)
    for instrument, versions in LIBRARY.items():
        assert terms_of({instrument: versions}, {}).items() <= terms.items()


def test_a_new_version_moves_no_code_and_a_default_makes_way_for_a_choice():
    versions = {"sleep": [own("sleep", "a", "b"), own("sleep", "c", "b")]}
    terms = terms_of(versions, {"sleep.item.a.QSTESTCD": "SLEEP003"})
    assert [terms["sleep", "item", key].code for key in "abc"] == ["SLEEP003", "SLEEP002", "SLEEP0_2"]


def test_text_is_transliterated_and_cut_between_words():
    assert [plain(text) for text in ("Одышка", "a\0\n b", "\u200b", "")] == ["Odyshka", "a b", "?", ""]
    assert pieces("a" * 198 + " bc") == ["a" * 198, "bc"]
    assert pieces("a" * 401) == ["a" * 200, "a" * 200, "a"]
    assert [numbered("QSORRES", n) for n in (9, 10, 100)] == ["QSORRES9", "QSORRE10", "QSORR100"]


def test_visits_stay_one_to_one_when_names_repeat_or_leave_the_protocol():
    visits = Visits(Protocol(visits=tuple(Visit(key=key, name="Diary", due=Offset()) for key in "ab")))
    forms = [Assessment(kind="visit", visit=key, label="Old") for key in "bcdc"] + [Assessment(kind="diary")]
    assert list(map(visits.of, forms)) == [
        (2, "DIARY_2"),
        (900, "OLD"),
        (901, "OLD_2"),
        (900, "OLD"),
        (800, "DIARY_3"),
    ]


def test_a_transport_file_keeps_every_digit_and_refuses_what_it_cannot_hold(tmp_path):
    numbers = [0, 1, -1, 16, 0.0625, 1 / 3, -2 / 3, 1e-9, 99.99999999999999, 2**53 - 1]
    with Dataset(
        Layout("T", "Test", (), (Variable("N", "N", "float"), Variable("T", "T"))), tmp_path
    ) as data:
        data.add([(number, "") for number in numbers])
        write_xpt(data, tmp_path / "t.xpt", utc("2026-06-01 09:00"))
        for text in ("é", "a" * 201):
            with pytest.raises(ValueError, match="T holds text"):
                data.add([(1, text)])
    assert list(pyreadstat.read_xport(tmp_path / "t.xpt")[0]["N"]) == numbers
