"""The forms for a protocol's visits, diary periods, repeating forms and general settings."""

from collections.abc import Mapping
from typing import Any, ClassVar

from django import forms
from django.http import QueryDict

from epro.instruments.definition import Definition
from epro.schedule.editing import Part, build
from epro.schedule.flaws import new_flaws
from epro.schedule.outline import anchor_names, setting_label
from epro.schedule.protocol import (
    DAY_ONE,
    ENROLMENT,
    LONGEST_NAME,
    LONGEST_STUDY_DAYS,
    LONGEST_UNSENT_WAIT,
    DiaryPeriod,
    Offset,
    Protocol,
    Repeat,
    Visit,
)

_NO_DAY_ZERO = "Day 1 is that date itself, day 8 a week later and day -1 the day before. There is no day 0."


class DayField(forms.IntegerField):
    def __init__(self, label: str, help_text: str = _NO_DAY_ZERO) -> None:
        super().__init__(
            label=label, help_text=help_text, min_value=-LONGEST_STUDY_DAYS, max_value=LONGEST_STUDY_DAYS
        )

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value == 0:
            raise forms.ValidationError("There is no day 0. Use 1 for the date itself.")


def _clock(help_text: str, *, required: bool = True) -> forms.TimeField:
    widget = forms.TimeInput(format="%H:%M", attrs={"type": "time"})
    return forms.TimeField(input_formats=["%H:%M"], widget=widget, help_text=help_text, required=required)


def _spacing_reason() -> forms.CharField:
    why = "Only if a form must come sooner after the last one than its manual allows."
    return forms.CharField(required=False, max_length=300, help_text=why)


class PartForm(forms.Form):
    """Fields are named as in the part. An offset `due` is the two fields `due_anchor` and `due_day`."""

    model: ClassVar[type[Visit] | type[DiaryPeriod] | type[Repeat]]
    noun: ClassVar[str]
    # Each offset, with the anchor that a new part starts from.
    offsets: ClassVar[dict[str, str]]

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: Part | None,
    ) -> None:
        initial = dict(part) if part else {}
        anchors = anchor_names(protocol)
        if isinstance(part, Visit):
            del anchors[part.key]
        super().__init__(data, initial=initial)
        for name, anchor in self.offsets.items():
            offset = initial.get(name) or Offset(anchor=anchor)
            self.initial = {**self.initial, f"{name}_anchor": offset.anchor, f"{name}_day": offset.day}
        questionnaires = sorted(
            (each.id, f"{each.short_name}: {each.name}")
            for each in definitions.values()
            if each.diary == (self.model is DiaryPeriod)
        )
        for name, field in self.fields.items():
            if isinstance(field, forms.ChoiceField):
                choices = list(anchors.items()) if name.endswith("_anchor") else questionnaires
                field.choices = [("", "Choose"), *choices] if name == "instrument" else choices

    def part(self, key: str) -> Part:
        values = dict(self.cleaned_data, key=key)
        for name in self.offsets:
            values[name] = {"anchor": values.pop(f"{name}_anchor"), "day": values.pop(f"{name}_day")}
        part: Part = build(self.model, values)
        return part


class VisitForm(PartForm):
    model, noun, offsets = Visit, "visit", {"due": DAY_ONE}

    name = forms.CharField(max_length=60, help_text="Such as Week 12.")
    due_anchor = forms.ChoiceField(label="Counted from")
    due_day = DayField("Due on day")
    days_before = forms.IntegerField(label="Opens days before", min_value=0, max_value=366, initial=3)
    days_after = forms.IntegerField(label="Closes days after", min_value=0, max_value=366, initial=3)
    spacing_reason = _spacing_reason()
    # Last, because from here on the name hides the module.
    forms = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)
    field_order = ["name", "due_anchor", "due_day", "days_before", "days_after", "forms"]

    def clean_forms(self) -> list[str]:
        """The forms already there keep their order, and new ones follow."""
        chosen = self.cleaned_data["forms"]
        return [form for form in dict.fromkeys([*self.initial.get("forms", ()), *chosen]) if form in chosen]


class DiaryForm(PartForm):
    model, noun, offsets = DiaryPeriod, "diary period", {"first": DAY_ONE, "last": DAY_ONE}

    name = forms.CharField(max_length=60, help_text="Its weeks are numbered after it: Week 1, Week 2.")
    instrument = forms.ChoiceField(label="Diary")
    first_anchor = forms.ChoiceField(label="Start counted from")
    first_day = DayField("First day")
    last_anchor = forms.ChoiceField(label="End counted from")
    last_day = DayField("Last day", "Until that date is known, the diary runs on.")


class RepeatForm(PartForm):
    model, noun, offsets = Repeat, "repeating form", {"first": ENROLMENT}

    name = forms.CharField(max_length=60, help_text="Each one is numbered after it: Round 1, Round 2.")
    instrument = forms.ChoiceField(label="Questionnaire")
    first_anchor = forms.ChoiceField(label="Counted from")
    first_day = DayField("First opens on day")
    every_days = forms.IntegerField(
        label="Days until the next",
        help_text="From when the last one was completed or, if missed, opened.",
        min_value=1,
        max_value=366,
        initial=28,
    )
    window_days = forms.IntegerField(label="Days open", min_value=1, max_value=366, initial=7)
    times = forms.IntegerField(
        required=False, min_value=1, max_value=LONGEST_STUDY_DAYS, help_text="Leave empty for no limit."
    )
    spacing_reason = _spacing_reason()


_NO_ADDITIONS = "Switch this off if a questionnaire's owner allows no additions."


class SettingsForm(forms.Form):
    """To add a setting, declare a field here under its name in Protocol."""

    diary_opens = _clock("All times are in the participant's own time zone.")
    diary_closes = _clock("An earlier time means the next morning, and the same time means all day.")
    diary_remind_at = _clock("On each diary day.")
    diary_remind_again_at = _clock("If the day is still not done. Leave empty for none.", required=False)
    remind_at = _clock("On the day that a form opens. A participant can choose their own time.")
    closing_reminder_days = forms.IntegerField(
        min_value=0, max_value=28, help_text="1 reminds again on the last day, and 0 never."
    )
    unsent_reminder_minutes = forms.IntegerField(
        required=False,
        min_value=0,
        max_value=LONGEST_UNSENT_WAIT,
        help_text="From the last answer of a form that is begun and not sent. 0 is never. A diary "
        "that is left in quiet hours gets none, if it closes before they end.",
    )
    quiet_from = _clock("A reminder that falls in quiet hours is moved out of them.")
    quiet_until = _clock("The same time twice means no quiet hours.")
    missing = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            ("strict", "Strict: each questionnaire's own rule, with no prorating"),
            ("prorate", "Prorate: where a score allows it, from more than half of its items"),
        ],
        help_text="Scores already made stay as they are until you rescore them.",
    )
    keep_drafts = forms.BooleanField(
        required=False,
        help_text="But no longer than its recall period. After 24 hours the patient checks the earlier "
        "answers. Without this, a draft starts afresh after 24 hours.",
    )
    count_unsent = forms.BooleanField(
        required=False,
        help_text="When its window closes, if the patient answered it themselves. It is marked as closed "
        "without Send. Without this, it is partial and has no score.",
    )
    show_recall_dates = forms.BooleanField(required=False, help_text=_NO_ADDITIONS)
    show_lesson = forms.BooleanField(required=False, help_text=_NO_ADDITIONS)
    allow_decline = forms.BooleanField(required=False, help_text="Where the questionnaire allows it.")
    allow_surrogate = forms.BooleanField(required=False, help_text="Where the questionnaire allows it.")
    export_free_text = forms.BooleanField(
        required=False, help_text="Typed answers can reveal who wrote them."
    )
    require_pin = forms.BooleanField(required=False)
    alert_again_hours = forms.IntegerField(min_value=1, max_value=168, help_text="If nobody acknowledges it.")
    arms = forms.CharField(
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text="One on each line.",
    )

    def __init__(self, data: QueryDict | None, protocol: Protocol) -> None:
        super().__init__(data, initial=dict(protocol) | {"arms": "\n".join(protocol.arms)})
        self.protocol = protocol
        for name, field in self.fields.items():
            field.label = setting_label(name)

    def clean_unsent_reminder_minutes(self) -> int:
        return self.cleaned_data["unsent_reminder_minutes"] or 0

    def clean_arms(self) -> list[str]:
        arms = [line.strip() for line in self.cleaned_data["arms"].splitlines() if line.strip()]
        edited = self.protocol.model_copy(update={"arms": tuple(arms)})
        if flaws := new_flaws(edited, self.protocol, definitions={}):
            raise forms.ValidationError(flaws)
        if any(len(arm) > LONGEST_NAME for arm in arms):
            raise forms.ValidationError(f"An arm's name can have at most {LONGEST_NAME} characters.")
        return arms
