"""Form fields that several staff pages share."""

from typing import Any

from django import forms

from epro.audit.trail import LONGEST_TEXT
from epro.schedule.days import time_zones


class DateField(forms.DateField):
    """Takes no date such as 03/04/2026, which two readers would take for two days."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            input_formats=["%Y-%m-%d", "%d %b %Y"],
            widget=forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"}),
            error_messages={"invalid": "Enter a real date, such as 2026-12-21."},
            **options,
        )


class ReasonField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "Kept in the audit trail.")
        super().__init__(max_length=LONGEST_TEXT, widget=forms.Textarea(attrs={"rows": 3}), **options)


class TimeZoneField(forms.ChoiceField):
    def __init__(self, *, blank: str = "", **options: Any) -> None:
        """`blank` names what no choice means, and makes the field optional."""
        first = [("", blank)] if blank else []
        super().__init__(
            choices=lambda: first + [(zone, zone.replace("_", " ")) for zone in time_zones()],
            required=not blank,
            **options,
        )
