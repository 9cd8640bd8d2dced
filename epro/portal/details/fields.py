"""Form fields for a study's own details."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from epro.errors import Refused
from epro.portal.base.action_form import Cleaned
from epro.schedule.details import Detail
from epro.studies.details import checked_value

_PREFIX = "detail_"


class _DetailField(forms.CharField):
    def __init__(self, detail: Detail, current: str) -> None:
        self.detail, self.current = detail, current
        hint = "Only site staff see it." if detail.identifying else ""
        widget = _widget(detail, current)
        super().__init__(label=detail.name, required=False, initial=current, help_text=hint, widget=widget)

    def clean(self, value: Any) -> str:
        typed: str = super().clean(value)
        try:
            return typed if typed == self.current else checked_value(self.detail, typed)
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None


def _widget(detail: Detail, current: str) -> forms.Widget:
    if detail.kind == "choice":
        # A choice that an amendment has dropped stays on offer to whoever has it.
        choices = dict.fromkeys(["", *detail.choices, current])
        return forms.Select(choices=[(each, each or "Not recorded") for each in choices])
    if detail.kind == "date":
        return forms.DateInput(attrs={"type": "date"})
    return forms.TextInput(attrs={"inputmode": "decimal"} if detail.kind == "number" else {})


def detail_fields(details: Iterable[Detail], current: Mapping[str, str]) -> dict[str, forms.Field]:
    return {_PREFIX + each.key: _DetailField(each, current.get(each.key, "")) for each in details}


def typed_details(form: forms.BaseForm) -> dict[str, str]:
    """By key. One that the page did not have when it was opened is left out, and so keeps its value."""
    data: Cleaned = form.cleaned_data
    return {
        name.removeprefix(_PREFIX): value
        for name, value in data.items()
        if name.startswith(_PREFIX) and name in form.data
    }
