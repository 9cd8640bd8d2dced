"""Fixing and approving wording, and the languages that it comes in."""

import pytest

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.studies.languages import is_right_to_left, language_name
from epro.studies.own_questionnaires import add_definition
from epro.studies.wording.packs import fix_wording
from epro.studies.wording.review import review_of
from tests.support.builders import make_study
from tests.support.wording import approve, by_system, made_up_texts, sheet_of, upload


@pytest.fixture
def study(db):
    return make_study()


@pytest.fixture
def pack(study):
    return approve(upload(study, sheet_of(made_up_texts(study))))


def fix(pack, **changes):
    return fix_wording(**by_system(), pack=pack, changes=changes, latest_seen=pack.version)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"title": " Licensed title "}, "not changed any text"),
        ({"nowhere": "Text"}, "no place for nowhere"),
        ({"title": "x" * 5001}, "title: This text is longer"),
    ],
)
def test_an_unfit_fix_makes_no_draft(pack, changes, message):
    with pytest.raises(Refused, match=message):
        fix(pack, **changes)
    assert pack.questionnaire.packs.filter(language="en").latest("version") == pack


def test_wording_is_approved_once(pack):
    with pytest.raises(Refused, match="already approved"):
        approve(pack)


def test_the_wording_of_a_replaced_definition_is_not_fixed(study):
    own = builtin_definition("pgis").model_copy(update={"id": "own", "short_name": "Own", "version": 1})
    add_definition(**by_system(), study=study, definition=own)
    pack = upload(study, sheet_of(made_up_texts(study, "own")), "own")
    add_definition(**by_system(), study=study, definition=own.model_copy(update={"version": 2}))
    with pytest.raises(Refused, match="newer definition"):
        fix(pack, title="Another")


def test_the_approver_is_warned_of_a_return_to_stand_in_wording(study, pack):
    draft = upload(study, sheet_of(made_up_texts(study, prefix="Made up")), stand_in=True)
    assert "will be given stand-in wording" in review_of(draft).warnings[-1]


@pytest.mark.parametrize(("tag", "right_to_left"), [("yi", True), ("ps-af", True), ("haw", False)])
def test_a_language_that_django_does_not_know_still_has_a_direction(tag, right_to_left):
    assert (language_name(tag), is_right_to_left(tag)) == (tag, right_to_left)
