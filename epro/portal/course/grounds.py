"""The field for a change's coded reason."""

from collections.abc import Mapping
from typing import Any

from django import forms

from epro.studies.status_grounds import GROUNDS


class GroundField(forms.ChoiceField):
    def __init__(self, by_heading: Mapping[str, tuple[str, ...]], **options: Any) -> None:
        """`by_heading` has the codes for each status that the form offers."""
        groups = [(name, [(code, GROUNDS[code]) for code in codes]) for name, codes in by_heading.items()]
        choices: list[Any] = groups[0][1] if len(groups) == 1 else groups
        if len(groups) != 1 or len(choices) != 1:
            choices = [("", "Choose…"), *choices]
        super().__init__(label="Why", choices=choices, required=False, **options)

    def valid_value(self, value: Any) -> bool:
        """After a double click the choice is no longer on offer. The action says which fits the change."""
        return value in GROUNDS
