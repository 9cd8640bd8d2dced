"""The forms for a protocol's events, cohorts, details and entry rules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from django import forms
from django.http import QueryDict

from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.schedule import editing
from epro.schedule.details import KINDS, LONGEST_KEY, Detail
from epro.schedule.entry_rules import EntryRule
from epro.schedule.outline import part_titles
from epro.schedule.protocol import LONGEST_NAME, Event, Protocol, start_of


def lines_of(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


class ItemForm(forms.Form):
    """Adds or edits one item of one of the protocol's lists."""

    noun: ClassVar[str]
    intro = ""
    template = "portal/protocol/form.html"

    def applied_to(self, protocol: Protocol, key_for: Callable[[str], str]) -> Protocol:
        """`key_for` gives the key for a new item's name."""
        raise NotImplementedError

    def offer(self, name: str, choices: Sequence[tuple[str, str]]) -> None:
        """A field with nothing to choose from is left out."""
        field = self.fields[name]
        if choices and isinstance(field, forms.ChoiceField):
            field.choices = choices
        else:
            del self.fields[name]


class EventForm(ItemForm):
    noun = "event"
    intro = "An event is dated for each participant. Once it is here, visits can count from it."

    name = forms.CharField(max_length=LONGEST_NAME, help_text="Such as Implant, or End of treatment.")
    happens = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[("once", "Once"), ("many", "Many times, each with its own forms")],
    )
    marks = forms.ChoiceField(
        label="What it marks",
        required=False,
        widget=forms.RadioSelect,
        choices=[
            ("", "Nothing more"),
            ("appointment", "A clinic appointment: it is on the clinic's list"),
            ("day_one", "Day 1: its date becomes Day 1"),
            ("off_treatment", "The end of treatment: the participant goes off treatment"),
        ],
    )
    patient_reports = forms.BooleanField(
        label="The patient can report it",
        required=False,
        help_text="Its forms then open, and the site is told.",
    )
    cancels_rest = forms.BooleanField(
        label="It cancels the rest of the schedule",
        required=False,
        help_text="Its own visits go on. So do those of any event that cancels the rest, happens many "
        "times or can be reported by the patient.",
    )
    spares = forms.MultipleChoiceField(
        label="If it does, it spares", required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: Event | None,
    ) -> None:
        initial = dict(part) if part else {"marks": "", "spares": ()}
        super().__init__(data, initial=initial | {"happens": "many" if part and part.many else "once"})
        self.existing = part
        at_risk = {
            each.key
            for each in editing.scheduled_parts(protocol)
            if not (behind := protocol.event_behind(start_of(each)))
            or not (behind.many or behind.cancels_rest or behind.patient_reports)
        }
        titles = part_titles(protocol).items()
        self.offer(
            "spares", [(key, title) for key, title in titles if key in at_risk or key in initial["spares"]]
        )

    def applied_to(self, protocol: Protocol, key_for: Callable[[str], str]) -> Protocol:
        values = dict(self.cleaned_data)
        if self.existing:
            # The boxes are in the schedule's order, and saving them as they were is no change.
            was = self.existing.spares
            values["spares"] = sorted(values.get("spares", ()), key=lambda key: (*was, key).index(key))
        values["key"] = self.existing.key if self.existing else key_for(values["name"])
        values["many"] = values.pop("happens") == "many"
        return editing.with_part(protocol, "events", editing.build(Event, values))


class CohortForm(ItemForm):
    noun = "cohort"
    intro = (
        "A cohort is an open label that selects visits, diary periods and repeating forms. Everyone who "
        "reads a record sees it, so it must not give away a blinded arm."
    )

    name = forms.CharField(max_length=LONGEST_NAME, help_text="It is fixed once a participant has it.")

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: str | None,
    ) -> None:
        super().__init__(data, initial={"name": part})
        self.existing = part or ""

    def applied_to(self, protocol: Protocol, key_for: Callable[[str], str]) -> Protocol:
        return editing.with_cohort(protocol, self.cleaned_data["name"], instead_of=self.existing)


class DetailForm(ItemForm):
    noun = "detail"
    intro = "Once a participant has this detail, its kind and whether it identifies them are fixed."

    name = forms.CharField(max_length=LONGEST_NAME, help_text="Such as Sex, or Hospital number.")
    key = forms.RegexField(
        r"^[a-z][a-z0-9_]*\Z",
        label="Column",
        required=False,
        strip=True,
        max_length=LONGEST_KEY,
        help_text="Its name in sheets, exports and the API, which cannot change later. Leave it empty to "
        "have one made from the name.",
        error_messages={"invalid": "Start with a letter, and use only a to z, digits and _."},
    )
    kind = forms.ChoiceField(widget=forms.RadioSelect, choices=list(KINDS.items()))
    choices = forms.CharField(
        required=False,
        max_length=10_000,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text="For one of a list: one on each line.",
    )
    identifying = forms.BooleanField(
        label="It identifies the participant",
        required=False,
        help_text="As a hospital number, a birth date or any free text does. Only site staff then see it, it "
        "can be erased, and it is in no export. Otherwise it is exported, and kept for good.",
    )
    stratum = forms.BooleanField(
        label="It is a stratum", required=False, help_text="It comes with the randomisation, beside the arm."
    )

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: Detail | None,
    ) -> None:
        super().__init__(data, initial=dict(part) | {"choices": "\n".join(part.choices)} if part else {})
        self.existing = part
        if part:
            del self.fields["key"]

    def clean_choices(self) -> list[str]:
        return lines_of(self.cleaned_data["choices"])

    def applied_to(self, protocol: Protocol, key_for: Callable[[str], str]) -> Protocol:
        values = dict(self.cleaned_data)
        if other := editing.parts_of(protocol, "details").get(values.get("key", "")):
            raise Refused(f"The column “{other.key}” belongs to the detail “{other.name}”.")
        values["key"] = self.existing.key if self.existing else values["key"] or key_for(values["name"])
        return editing.with_part(protocol, "details", editing.build(Detail, values))


class EntryRuleForm(ItemForm):
    noun = "entry rule"
    intro = "Staff see how each participant in screening stands against the rule. It decides nothing."

    subject = forms.ChoiceField(
        label="Rule on",
        help_text="A diary is judged on the week before Day 1, and another form on its last score by then.",
    )
    at_least = forms.FloatField(required=False, help_text="Give one limit or both.")
    at_most = forms.FloatField(required=False)

    def __init__(
        self,
        data: QueryDict | None,
        protocol: Protocol,
        definitions: Mapping[str, Definition],
        part: EntryRule | None,
    ) -> None:
        super().__init__(data, initial=dict(part) | {"subject": part.key} if part else {})
        self.existing = part.key if part else ""
        self.subjects: dict[str, dict[str, Any]] = {}
        choices = [("", "Choose")]
        for form in dict.fromkeys([*protocol.instruments, *([part.instrument] if part else [])]):
            definition = definitions[form]
            spans = {"": ""} if definition.diary else {}
            spans |= {
                each.name: f" ({each.minimum:g} to {each.maximum:g}, higher is {each.higher_is})"
                for each in definition.scores
                if each.weekly or not definition.diary
            }
            for score, span in spans.items():
                rule = EntryRule(instrument=form, score=score, at_least=0)
                self.subjects[rule.key] = {"instrument": form, "score": score}
                choices.append((rule.key, rule.subject(definition) + span))
        self.offer("subject", choices)

    def applied_to(self, protocol: Protocol, key_for: Callable[[str], str]) -> Protocol:
        values = dict(self.cleaned_data)
        subject = self.subjects[values.pop("subject")]
        rule = editing.build(EntryRule, values | subject)
        return editing.with_entry_rule(protocol, rule, instead_of=self.existing)
