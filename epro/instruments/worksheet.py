"""How an interview is laid out for a grader, and which of its answers conflict. It never gives a class."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Self

from pydantic import model_validator

from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.definition import Definition
from epro.instruments.fields import Key, Part, Phrase, Whole, require
from epro.instruments.plain_yaml import Document

Values = Mapping[str, int | None]
_LIBRARY = Path(__file__).with_name("library")


class Coded(Part):
    items: tuple[Key, ...]
    codes: tuple[Whole, ...]

    def matching(self, values: Values) -> set[str]:
        return {item for item in self.items if values.get(item) in self.codes}


class Labels(Coded):
    words: tuple[Phrase, ...]


class Line(Part):
    item: Key
    caption: str = ""


class Activity(Part):
    name: Phrase
    done: Key
    if_never: Key
    symptoms: tuple[Line, ...]


class Conflict(Part):
    """The first of `higher` is above the second, or an item of `when` and one of `yet` both match."""

    says: Phrase
    higher: tuple[Key, Key] | None = None
    when: Coded | None = None
    yet: Coded | None = None

    def between(self, values: Values) -> set[str]:
        """The items that conflict. One without an answer never does."""
        if self.when and self.yet:
            one, other = self.when.matching(values), self.yet.matching(values)
            return one | other if one and other else set()
        pair = self.higher or ()
        first, second = (values.get(item) for item in pair)
        return set(pair) if first is not None and second is not None and first > second else set()

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(bool(self.when) == bool(self.yet) != bool(self.higher), "give `higher`, or `when` and `yet`")
        return self


class Worksheet(Part):
    labels: tuple[Labels, ...]
    activities: tuple[Activity, ...]
    overall: tuple[Line, ...]
    conflicts: tuple[Conflict, ...]

    def words(self) -> dict[tuple[str, int], str]:
        return {
            (item, code): word
            for labels in self.labels
            for item in labels.items
            for code, word in zip(labels.codes, labels.words, strict=True)
        }

    def conflicts_in(self, values: Values) -> list[tuple[str, set[str]]]:
        return [(rule.says, items) for rule in self.conflicts if (items := rule.between(values))]


def worksheet_for(definition: Definition) -> Worksheet | None:
    """None for a study's own interview, whose items the layout and the rules know nothing of."""
    if definition.id in builtin_ids() and _codes(definition) == _codes(builtin_definition(definition.id)):
        return _builtin_worksheet(definition.id)
    return None


def _codes(definition: Definition) -> dict[str, tuple[int, ...]]:
    return {item.key: item.codes for item in definition.items}


@cache
def _builtin_worksheet(id: str) -> Worksheet | None:
    path = _LIBRARY / id / "worksheet.yaml"
    if not path.exists():
        return None
    return Worksheet.model_validate(Document(path.read_text(encoding="utf-8")).content)
