"""The forms for choosing a language, uploading a wording sheet and typing fixes."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.conf.locale import LANG_INFO
from django.http import QueryDict

from epro.errors import Refused
from epro.instruments.wording import LONGEST_TEXT
from epro.studies.languages import language_name, language_tag
from epro.studies.models import WordingPack
from epro.studies.wording.texts import places, texts_of, tidy


def suggested_languages() -> list[tuple[str, str]]:
    return [(tag, language_name(tag)) for tag, info in LANG_INFO.items() if "name" in info]


class LanguageField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(
            help_text="A code such as en, es, ar or pt-br. It can be new to the study.",
            widget=forms.TextInput(attrs={"list": "languages", "class": "language"}),
        )

    def clean(self, value: Any) -> str:
        try:
            return language_tag(super().clean(value))
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None


class DownloadForm(forms.Form):
    language = LanguageField()


class UploadForm(forms.Form):
    file = forms.FileField(label="Filled-in sheet", help_text="xlsx, CSV or TSV, up to 5 MB.")
    language = LanguageField()
    stand_in = forms.TypedChoiceField(
        label="Whose wording is it?",
        choices=[
            ("no", "The owner's exact wording, or a translation that the owner approved"),
            ("yes", "A stand-in, such as our own translation"),
        ],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    source = forms.CharField(
        max_length=300, help_text="The document that the text is from, with its version."
    )
    licence_note = forms.CharField(
        max_length=1000,
        required=False,
        help_text="Who holds the licence, its number and when it ends.",
        widget=forms.Textarea(attrs={"rows": 2}),
    )


class ApprovalForm(forms.Form):
    replaces = forms.IntegerField(required=False, widget=forms.HiddenInput)


class FixForm(forms.Form):
    """Every text of `pack`. `latest_seen` is the newest version that there was when the page was opened."""

    latest_seen = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, pack: WordingPack, latest: int) -> None:
        self.before = texts_of(pack)
        super().__init__(data, initial={**self.before, "latest_seen": latest})
        self.keys = places(pack.questionnaire.definition)
        for key, place in self.keys.items():
            text = self.before.get(key, "")
            rows = min(12, 1 + text.count("\n") + len(text) // 70)
            self.fields[key] = forms.CharField(
                label=key,
                help_text=place,
                required=False,
                max_length=LONGEST_TEXT,
                widget=forms.Textarea(attrs={"rows": rows, "dir": "auto", "lang": pack.language}),
            )

    def changes(self) -> dict[str, str]:
        typed = {key: tidy(self.data[key]) for key in self.keys if key in self.data}
        return {key: text for key, text in typed.items() if text != self.before.get(key, "")}

    def show(self, texts: Mapping[str, str], latest: int) -> None:
        """Put `texts` in the fields, as if the page had been opened at version `latest`."""
        self.data = {**{key: texts.get(key, "") for key in self.keys}, "latest_seen": latest}
