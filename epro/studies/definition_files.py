"""A definition as a file that people upload and download."""

import io

import yaml

from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.instruments.parsing import parse_definition
from epro.tables.encodings import detect_encoding
from epro.tables.limits import MEGABYTE
from epro.tables.sources import Source, open_source

LARGEST_FILE_BYTES = MEGABYTE
_NOT_TEXT = "This is not a definition file. Save the definition as plain YAML text, in UTF-8."


def read_definition(source: Source) -> Definition:
    with open_source(source) as stream:
        if stream.seek(0, io.SEEK_END) > LARGEST_FILE_BYTES:
            raise Refused(f"A definition file can be at most {LARGEST_FILE_BYTES // MEGABYTE} MB.")
        try:
            encoding = detect_encoding(stream, None)
            stream.seek(0)
            text = stream.read().decode(encoding.name)
        except (Refused, UnicodeError):
            raise Refused(_NOT_TEXT) from None
    return parse_definition(text)


def definition_text(definition: Definition) -> str:
    content = definition.model_dump(mode="json", exclude_defaults=True)
    # An alert's kind has a default, but a file must state it.
    for index, alert in enumerate(definition.alerts):
        content["alerts"][index] = {"kind": alert.kind} | content["alerts"][index]
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
