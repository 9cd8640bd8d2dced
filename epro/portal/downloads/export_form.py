"""The form for an export's format, and the part of the study that it covers."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.http import QueryDict
from django.utils.html import format_html

from epro.exports.filters import Filters
from epro.exports.formats import FORMATS
from epro.jobs.kinds import Parameters
from epro.portal.base.fields import DateField
from epro.studies.models import Site, Study


class ExportForm(forms.Form):
    format = forms.ChoiceField(
        required=False,
        initial="csv",
        widget=forms.RadioSelect,
        choices=[
            (
                each.name,
                format_html('<span>{} <span class="hint">{}</span></span>', each.label, each.good_for),
            )
            for each in FORMATS.values()
        ],
        error_messages={"invalid_choice": "There is no export format “%(value)s”."},
    )
    sites = forms.MultipleChoiceField(
        required=False, widget=forms.CheckboxSelectMultiple, help_text="Tick none for all of them."
    )
    instruments = forms.MultipleChoiceField(
        label="Questionnaires",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none for all of them.",
    )
    since = DateField(label="Forms from", required=False)
    until = DateField(label="Forms until", required=False)
    as_of = forms.DateTimeField(
        required=False,
        input_formats=["%Y-%m-%dT%H:%M"],
        widget=forms.DateTimeInput(attrs={"type": "datetime-local"}),
        error_messages={"invalid": "Enter a date and a time, such as 2026-12-21 18:00."},
    )
    zone = forms.ChoiceField(label="In time zone", required=False)

    def __init__(self, posted: QueryDict | None, study: Study, sites: Sequence[Site]) -> None:
        super().__init__(posted)
        names = {
            each.instrument: each.definition.short_name for each in study.questionnaires.order_by("version")
        }
        zones = dict.fromkeys(["UTC", *sorted(site.time_zone for site in sites)])
        fields: dict[str, Any] = self.fields
        fields["sites"].choices = [(site.code, str(site)) for site in sites]
        fields["instruments"].choices = sorted(names.items())
        fields["zone"].choices = [(zone, zone.replace("_", " ")) for zone in zones]

    def clean(self) -> None:
        at: datetime | None = self.cleaned_data.get("as_of")
        # Django gave it the server's zone, unless it came with an offset of its own.
        if at and isinstance(at.tzinfo, ZoneInfo):
            at = self.cleaned_data["as_of"] = at.replace(
                tzinfo=ZoneInfo(self.cleaned_data.get("zone") or "UTC")
            )
            if at.utcoffset() != at.replace(fold=1).utcoffset():
                self.add_error("as_of", "The clocks changed then, so that time is unclear. Give it in UTC.")

    def parameters(self) -> Parameters:
        filters = Filters(
            **{name: self.cleaned_data[name] for name in Filters.model_fields if name in self.fields}
        )
        return {
            "format": self.cleaned_data["format"] or "csv",
            "filters": filters.model_dump(mode="json", exclude_defaults=True),
        }
