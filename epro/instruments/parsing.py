"""From the text of a definition or wording file to checked data."""

from typing import cast

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from epro.instruments.definition import Definition
from epro.instruments.fields import Inconsistent, Place
from epro.instruments.plain_yaml import Document, InvalidFile
from epro.instruments.wording import check_texts

__all__ = ["InvalidFile", "parse_definition", "parse_texts"]

_PLAINER = {
    "missing": "this is required",
    "extra_forbidden": "the format has no such field",
    "bool_type": "write true or false",
    "int_type": "write a whole number",
    "float_type": "write a number",
    "string_type": "write text, in quotes if it looks like a number",
    "tuple_type": "write a list, such as [1, 2]",
    "model_type": "write `name: value` pairs",
    "union_tag_not_found": "give its kind",
}


def parse_definition(text: str) -> Definition:
    document = Document(text)
    version = document.content.get("format")
    if type(version) is not int or version != 1:
        raise InvalidFile(
            "this version of epro reads `format: 1`", document.line_of(("format",)), ("format",)
        )
    try:
        return Definition.model_validate(document.content)
    except ValidationError as error:
        # A misspelt field also shows as a missing one, and the spelling is the more useful news.
        first = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        place, problem = _explain(first, document)
        raise InvalidFile(problem, document.line_of(place), place) from None


def parse_texts(definition: Definition, text: str) -> dict[str, str]:
    texts = cast(dict[str, str], Document(text, all_text=True).content)
    check_texts(definition, texts)
    return texts


def _explain(details: ErrorDetails, document: Document) -> tuple[Place, str]:
    # pydantic also names the branches of unions, which are no places in the file.
    place: Place = ()
    for step in details["loc"]:
        if (*place, step) in document.lines:
            place = (*place, step)
    if details["type"] == "missing":
        place = (*place, details["loc"][-1])
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, Inconsistent):
        return (*place, *cause.place), str(cause)
    message = details["msg"]
    return place, _PLAINER.get(details["type"], message[0].lower() + message[1:])
