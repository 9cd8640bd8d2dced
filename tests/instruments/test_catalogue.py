import json
import re

import pytest

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition, builtin_ids, stand_in_languages, stand_in_texts
from epro.instruments.definition import Definition
from epro.instruments.wording import wording_keys


@pytest.mark.parametrize("id", builtin_ids())
def test_a_definition_survives_storage_as_json(id):
    definition = builtin_definition(id)
    assert definition.id == id
    assert Definition.model_validate(json.loads(json.dumps(definition.model_dump(mode="json")))) == definition


@pytest.mark.parametrize("id", builtin_ids())
def test_every_stand_in_pack_is_complete(id):
    assert "en" in stand_in_languages(id)
    for language in stand_in_languages(id):
        assert set(stand_in_texts(id, language)) == set(wording_keys(builtin_definition(id)))


def test_changing_a_copy_of_the_texts_leaves_the_catalogue_alone():
    stand_in_texts("mlhfq").clear()
    assert "title" in stand_in_texts("mlhfq")


@pytest.mark.parametrize("id", ["MLHFQ", "", "../library/mlhfq"])
def test_an_unknown_id_is_refused_with_the_choices(id):
    with pytest.raises(Refused, match=r"Choose from: .*hcmsq-v1, hcmsq-v2, .*mlhfq"):
        builtin_definition(id)


def test_an_unknown_language_is_refused_with_the_choices():
    with pytest.raises(Refused, match=r"It has: .*en"):
        stand_in_texts("mlhfq", "../definition")


@pytest.mark.parametrize("id", [id for id in builtin_ids() if id != "nyha-class"])
def test_spanish_says_it_is_model_translated_and_keeps_every_instruction(id):
    english, spanish = stand_in_texts(id), stand_in_texts(id, "es")
    assert "model-translated" in spanish["copyright"]
    for key, text in english.items():
        assert len(spanish[key].splitlines()) == len(text.splitlines()), key
        assert re.findall(r"\d+", spanish[key]) == re.findall(r"\d+", text), key
        assert spanish[key] != text or text in ("No", "Normal"), key


@pytest.mark.parametrize(
    ("holds", "ids"),
    [
        (lambda definition: definition.first_in_visit, {"mlhfq", "actg-qol"}),
        (lambda definition: "surrogate" in definition.modes, {"actg-qol"}),
        (lambda definition: definition.paper_double_marks == "draw_if_adjacent", {"actg-qol"}),
        (lambda definition: not definition.at_baseline, {"pgic"}),
        (lambda definition: "home" not in definition.modes, {"nyha-class", "nyha-interview"}),
        (lambda definition: "rating" in definition.modes, {"nyha-class"}),
    ],
    ids=["first", "surrogate", "draw", "not at baseline", "not at home", "rating"],
)
def test_rules_of_administration_apply_to_just_the_manuals_that_have_them(holds, ids):
    assert {id for id in builtin_ids() if holds(builtin_definition(id))} == ids
