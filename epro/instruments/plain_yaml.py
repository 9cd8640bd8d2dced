"""Reads the plain subset of YAML that definitions use, and remembers the line of every value.

PyYAML's own loaders would read `no` as false and `010` as 8, keep only the last of two equal keys, and
expand aliases without limit. So its parser is used, and the values are built here.
"""

import re
from collections.abc import Iterator

import yaml

from epro.errors import Refused
from epro.instruments.fields import Place

LONGEST_FILE = 200_000
DEEPEST_NESTING = 10

_WORDS = {"true": True, "false": False, "null": None, "": None}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]{1,15})?")


class InvalidFile(Refused):
    """Something is wrong at a known place in a file."""

    def __init__(self, problem: str, line: int = 1, place: Place = ()) -> None:
        self.line = line
        self.path = "".join(f"[{step}]" if isinstance(step, int) else f".{step[:80]}" for step in place)
        self.path = self.path.removeprefix(".")
        super().__init__(f"Line {line}{', ' if place else ''}{self.path}: {problem}.")


class Document:
    """`content` is dicts, lists and scalars. With `all_text`, every scalar stays as it was typed."""

    def __init__(self, text: str, *, all_text: bool = False) -> None:
        if len(text) > LONGEST_FILE:
            raise InvalidFile(f"the file is longer than the limit of {LONGEST_FILE:,} characters")
        self.lines: dict[Place, int] = {}
        self._all_text = all_text
        try:
            self._events: Iterator[yaml.Event] = yaml.parse(text, Loader=yaml.SafeLoader)
            self.content = self._document()
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise InvalidFile(f"this is not valid YAML ({error.problem})", line) from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise InvalidFile("control characters are not allowed", line) from None
        except (ValueError, OverflowError):
            # PyYAML lets these out for an escape past the end of Unicode.
            raise InvalidFile(
                "a number or escape is out of range", max(self.lines.values(), default=1)
            ) from None

    def line_of(self, place: Place) -> int:
        """The line of the value or, if it is absent, of the nearest thing that should hold it."""
        while place not in self.lines:
            place = place[:-1]
        return self.lines[place]

    def _document(self) -> dict[str, object]:
        next(self._events)
        if isinstance(next(self._events), yaml.StreamEndEvent):
            raise InvalidFile("the file is empty")
        content = self._value(next(self._events), ())
        if not isinstance(content, dict):
            raise InvalidFile("the file must be made of `name: value` lines", self.line_of(()))
        next(self._events)
        if not isinstance(following := next(self._events), yaml.StreamEndEvent):
            raise InvalidFile("a file holds only one document", _line(following))
        return content

    def _value(self, event: yaml.Event, place: Place) -> object:
        self.lines.setdefault(place, _line(event))
        _refuse_extras(event, place)
        if isinstance(event, yaml.ScalarEvent):
            return event.value if self._all_text or event.style else _scalar(event.value)
        if len(place) >= DEEPEST_NESTING:
            raise InvalidFile(f"this is nested more than {DEEPEST_NESTING} deep", _line(event), place)
        if isinstance(event, yaml.SequenceStartEvent):
            return [self._value(child, (*place, index)) for index, child in enumerate(self._children())]
        return self._mapping(place)

    def _mapping(self, place: Place) -> dict[str, object]:
        mapping: dict[str, object] = {}
        for key in self._children():
            _refuse_extras(key, place)
            if not isinstance(key, yaml.ScalarEvent):
                raise InvalidFile("a name must be plain text", _line(key), place)
            inner = (*place, key.value)
            if key.value in mapping:
                raise InvalidFile(f"this is already given on line {self.lines[inner]}", _line(key), inner)
            self.lines[inner] = _line(key)
            mapping[key.value] = self._value(next(self._events), inner)
        return mapping

    def _children(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event


def _refuse_extras(event: yaml.Event, place: Place) -> None:
    if getattr(event, "anchor", None) or getattr(event, "tag", None):
        raise InvalidFile("anchors (&), aliases (*) and tags (!) are not allowed", _line(event), place)


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


def _scalar(text: str) -> object:
    if number := _NUMBER.fullmatch(text):
        return float(text) if number[2] else int(text)
    return _WORDS.get(text, text)
