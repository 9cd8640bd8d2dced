"""The questionnaires that ship with epro: one folder each under library/."""

from functools import cache
from pathlib import Path

from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.instruments.parsing import parse_definition, parse_texts

_LIBRARY = Path(__file__).with_name("library")


@cache
def builtin_ids() -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in _LIBRARY.glob("*/definition.yaml")))


@cache
def builtin_definition(id: str) -> Definition:
    return parse_definition((_folder(id) / "definition.yaml").read_text(encoding="utf-8"))


def stand_in_languages(id: str) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (_folder(id) / "wording").glob("*.yaml")))


def stand_in_texts(id: str, language: str = "en") -> dict[str, str]:
    return dict(_stand_in_texts(id, language))


@cache
def _stand_in_texts(id: str, language: str) -> dict[str, str]:
    languages = stand_in_languages(id)
    if language not in languages:
        raise Refused(f"{id} has no stand-in wording in {language!r}. It has: {', '.join(languages)}.")
    text = (_folder(id) / "wording" / f"{language}.yaml").read_text(encoding="utf-8")
    return parse_texts(builtin_definition(id), text)


def _folder(id: str) -> Path:
    if id not in builtin_ids():
        raise Refused(f"There is no questionnaire {id!r}. Choose from: {', '.join(builtin_ids())}.")
    return _LIBRARY / id
