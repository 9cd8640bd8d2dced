import json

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
