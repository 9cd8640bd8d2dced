"""The forms for a protocol's visits, diary periods, repeating forms and general settings."""

from collections.abc import Callable, Mapping
from math import inf
from typing import Any, ClassVar

from django import forms
from django.forms.boundfield import BoundWidget
from django.http import QueryDict

from epro.instruments.definition import Definition
from epro.portal.setup.protocol_list_forms import ItemForm, lines_of
from epro.schedule.editing import Section, build, with_part
from epro.schedule.flaws import new_flaws
from epro.schedule.outline import anchor_names, setting_label
from epro.schedule.protocol import (
    DAY_ONE,
    ENROLMENT,
    LATEST_BASELINE_DAYS,
    LONGEST_NAME,
    LONGEST_STUDY_DAYS,
    LONGEST_UNSENT_WAIT,
    DiaryPeriod,
    Offset,
    Protocol,
    Repeat,
    Scheduled,
    Visit,
)

_NO_DAY_ZERO = (
    "For 12 weeks later, give 12 weeks and day 1. Day 1 is that date itself, day 8 a week after it and "
    "day -1 the day before. There is no day 0. Negative weeks and months count back."
)
_MOST_MONTHS = 120
_MOST_WEEKS = LONGEST_STUDY_DAYS // 7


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


def _steps(label: str, most: int) -> forms.IntegerField:
    return forms.IntegerField(label=label, required=False, min_value=-most, max_value=most)


class PartForm(ItemForm):
    """Fields are named as in the part. An offset `due` is the fields `due_anchor`, `due_day` and so on."""

    model: ClassVar[type[Visit] | type[DiaryPeriod] | type[Repeat]]
    section: ClassVar[Section]
    # Each offset, with the anchor that a new part starts from.
    offsets: ClassVar[dict[str, str]]
    template = "portal/protocol/part.html"

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: Scheduled | None,
    ) -> None:
        initial = dict(part) if part else {}
        anchors = anchor_names(protocol)
        if isinstance(part, Visit):
            del anchors[part.key]
        for name, usual in self.offsets.items():
            offset = initial.get(name) or Offset(anchor=usual if usual in anchors else ENROLMENT)
            initial |= {f"{name}_{unit}": value or None for unit, value in offset}
        super().__init__(data)
        self.initial = initial
        self.existing = part
        self.definitions = definitions
        for name in self.offsets:
            self.offer(f"{name}_anchor", list(anchors.items()))
        self.fields["cohorts"] = forms.MultipleChoiceField(
            label="Limited to these cohorts",
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text="With none ticked, it is for everyone.",
        )
        self.offer("cohorts", [(each, each) for each in protocol.cohorts])
        if isinstance(instrument := self.fields.get("instrument"), forms.ChoiceField):
            instrument.choices = [("", "Choose"), *self.questionnaires()]

    def questionnaires(self) -> list[tuple[str, str]]:
        return sorted(
            (each.id, f"{each.short_name}: {each.name}")
            for each in self.definitions.values()
            if each.diary == (self.model is DiaryPeriod)
        )

    def rows(self) -> list[list[forms.BoundField]]:
        """The fields as they are laid out, with the numbers of each offset side by side."""
        rows: dict[str, list[forms.BoundField]] = {}
        for field in self:
            offset, _, unit = field.name.partition("_")
            if offset != "place":
                together = offset in self.offsets and unit != "anchor"
                rows.setdefault(offset if together else field.name, []).append(field)
        return list(rows.values())

    def clean_cohorts(self) -> list[str]:
        """Saving the boxes as they were is no change, in whatever order they were stored."""
        chosen = self.cleaned_data["cohorts"]
        return [each for each in dict.fromkeys([*self.initial.get("cohorts", ()), *chosen]) if each in chosen]

    def part(self, key: str) -> Scheduled:
        given = {name: value for name, value in self.cleaned_data.items() if name in self.model.model_fields}
        values = dict(self.existing or ()) | given | {"key": key}
        for name in self.offsets:
            values[name] = {unit: self.cleaned_data[f"{name}_{unit}"] or 0 for unit in Offset.model_fields}
        part: Scheduled = build(self.model, values)
        return part

    def applied_to(self, protocol: Protocol, key_for: Callable[[str], str]) -> Protocol:
        key = self.existing.key if self.existing else key_for(self.cleaned_data["name"])
        return with_part(protocol, self.section, self.part(key))


class VisitForm(PartForm):
    model, section, noun, offsets = Visit, "visits", "visit", {"due": DAY_ONE}

    name = forms.CharField(max_length=60, help_text="Such as Week 12.")
    due_anchor = forms.ChoiceField(label="Counted from")
    due_months = _steps("Calendar months later", _MOST_MONTHS)
    due_weeks = _steps("Weeks later", _MOST_WEEKS)
    due_day = DayField("Due on day")
    days_before = forms.IntegerField(label="Opens days before", min_value=0, max_value=366, initial=3)
    days_after = forms.IntegerField(label="Closes days after", min_value=0, max_value=366, initial=3)
    spacing_reason = _spacing_reason()

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: Visit | None,
    ) -> None:
        super().__init__(data, protocol, definitions, part)
        self.places = {form: place for place, form in enumerate(part.forms if part else (), start=1)}
        offered = sorted(self.questionnaires(), key=lambda each: self.places.get(each[0], inf))
        self.offer("forms", offered)
        for form, _ in offered:
            label = f"Order of {definitions[form].short_name}"
            self.fields[f"place_{form}"] = forms.IntegerField(
                label=label,
                required=False,
                initial=self.places.get(form),
                min_value=1,
                max_value=99,
                widget=forms.NumberInput(attrs={"aria-label": label}),
            )
        # The forms are cleaned after their numbers.
        for name in ("forms", "spacing_reason"):
            self.fields[name] = self.fields.pop(name)

    def form_rows(self) -> list[tuple[BoundWidget, forms.BoundField, bool]]:
        """Each questionnaire's box and number, and whether its manual puts it first."""
        boxes = {box.data["value"]: box for box in self["forms"].subwidgets}
        return [
            (box, self[f"place_{form}"], self.definitions[form].first_in_visit) for form, box in boxes.items()
        ]

    def clean_forms(self) -> list[str]:
        """In the order of their numbers."""
        chosen = self.cleaned_data["forms"]
        given = {form: self.cleaned_data.get(f"place_{form}") for form, _ in self.questionnaires()}
        for form, place in given.items():
            if place and form not in chosen and form not in self.places:
                self.add_error(f"place_{form}", "Tick this form, or clear its number.")

        def order(form: str) -> tuple[float, float, float]:
            # One that was given another's number takes that place, from whichever side it came.
            place, was = given[form] or inf, self.places.get(form, inf)
            return place, place - was if given[form] else 0, was

        return sorted(chosen, key=order)

    # Last, because from here on the name hides the module.
    forms = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)


class DiaryForm(PartForm):
    model, section, noun = DiaryPeriod, "diaries", "diary period"
    offsets = {"first": DAY_ONE, "last": DAY_ONE}

    name = forms.CharField(max_length=60, help_text="Its weeks are numbered after it: Week 1, Week 2.")
    instrument = forms.ChoiceField(label="Diary")
    first_anchor = forms.ChoiceField(label="Start counted from")
    first_months = _steps("Start, calendar months later", _MOST_MONTHS)
    first_weeks = _steps("Start, weeks later", _MOST_WEEKS)
    first_day = DayField("First day")
    last_anchor = forms.ChoiceField(label="End counted from")
    last_months = _steps("End, calendar months later", _MOST_MONTHS)
    last_weeks = _steps("End, weeks later", _MOST_WEEKS)
    last_day = DayField(
        "Last day",
        "To end after 6 whole weeks, give 6 weeks and day -1. Until the end has a date, the diary runs on.",
    )


class RepeatForm(PartForm):
    model, section, noun, offsets = Repeat, "repeats", "repeating form", {"first": ENROLMENT}

    name = forms.CharField(max_length=60, help_text="Each one is numbered after it: Round 1, Round 2.")
    instrument = forms.ChoiceField(label="Questionnaire")
    first_anchor = forms.ChoiceField(label="Counted from")
    first_months = _steps("Calendar months later", _MOST_MONTHS)
    first_weeks = _steps("Weeks later", _MOST_WEEKS)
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

    uses_day_one = forms.BooleanField(
        required=False, help_text="A clinic has neither, and compares each score with the one before."
    )
    starts_in_screening = forms.BooleanField(
        required=False, help_text="They become active on Day 1. Without this, they are active from enrolment."
    )
    late_baseline_days = forms.IntegerField(
        required=False,
        min_value=0,
        max_value=LATEST_BASELINE_DAYS,
        help_text="For someone with no score by Day 1, the first within so many days after it stands in, "
        "and is flagged. 0 is never. It applies to past scores too, and not to a diary.",
    )
    show_trend = forms.BooleanField(
        required=False,
        help_text="After sending a form, patients are told how their score compares with last time. Leave "
        "it off in a trial, where it could sway later answers.",
    )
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

    def clean_late_baseline_days(self) -> int:
        return self.cleaned_data["late_baseline_days"] or 0

    def clean_arms(self) -> list[str]:
        arms = lines_of(self.cleaned_data["arms"])
        edited = self.protocol.model_copy(update={"arms": tuple(arms)})
        if flaws := new_flaws(edited, self.protocol, definitions={}):
            raise forms.ValidationError(flaws)
        if any(len(arm) > LONGEST_NAME for arm in arms):
            raise forms.ValidationError(f"An arm's name can have at most {LONGEST_NAME} characters.")
        return arms
