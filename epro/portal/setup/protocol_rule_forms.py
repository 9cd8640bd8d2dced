"""The forms for one questionnaire's thresholds and alert rules."""

from typing import Any

from django import forms
from django.http import QueryDict

from epro.instruments.alerts import AlertRule, AnswerAlert, ChangeAlert, ScoreAlert
from epro.instruments.definition import Definition, Item, Score
from epro.schedule.editing import build, with_thresholds
from epro.schedule.flaws import largest_threshold
from epro.schedule.protocol import Protocol

ALERT_KINDS = {"answer": "an answer", "score": "a score", "change": "a change in a score"}


def _range(score: Score) -> str:
    return f"{score.minimum:g} to {score.maximum:g}, higher is {score.higher_is}"


def _answers(item: Item) -> str:
    return "{} to {}".format(*((min(item.codes), max(item.codes)) if item.codes else item.scale))


def _above_zero(value: float) -> None:
    if value <= 0:
        raise forms.ValidationError("Enter a number above 0.")


class ThresholdsForm(forms.Form):
    def __init__(self, data: QueryDict | None, protocol: Protocol, definition: Definition) -> None:
        super().__init__(data)
        self.definition = definition
        for score in definition.scores:
            default = f"{score.meaningful_change:g}" if score.meaningful_change else "none"
            self.fields[f"score_{score.name}"] = forms.FloatField(
                label=score.label,
                required=False,
                initial=protocol.thresholds.get(definition.id, {}).get(score.name),
                max_value=largest_threshold(score),
                validators=[_above_zero],
                help_text=f"{_range(score)}. Default threshold: {default}.",
            )
        if spacing := definition.spacing_days:
            self.fields["least_gap_days"] = forms.IntegerField(
                label="Least gap in days",
                required=False,
                initial=protocol.least_gap_days.get(definition.id),
                min_value=definition.least_spacing_days or spacing,
                max_value=366,
                help_text=f"A visit's form waits until this long after the last one. Default: {spacing}.",
            )

    def applied_to(self, protocol: Protocol) -> Protocol:
        given = {score.name: self.cleaned_data[f"score_{score.name}"] for score in self.definition.scores}
        thresholds = {name: value for name, value in given.items() if value is not None}
        gap = self.cleaned_data.get("least_gap_days")
        return with_thresholds(protocol, self.definition.id, thresholds, gap)


class AlertForm(forms.Form):
    label = forms.CharField(label="Name", max_length=120, help_text="What site staff see when it fires.")

    def __init__(self, data: QueryDict | None, definition: Definition, kind: str, rule: AlertRule | None):
        super().__init__(data, initial=dict(rule) if rule else {})
        self.kind = kind
        if kind == "answer":
            items = [
                (item.key, f"{item.key}: {item.topic} ({_answers(item)})")
                for item in definition.items
                if item.kind != "text"
            ]
            self.fields["item"] = forms.ChoiceField(choices=items)
        else:
            scores = [(score.name, f"{score.label} ({_range(score)})") for score in definition.scores]
            self.fields["score"] = forms.ChoiceField(choices=scores)
            if definition.diary:
                label = "Use the weekly score, not each day's"
                self.fields["weekly"] = forms.BooleanField(label=label, required=False, initial=True)
        if kind == "change":
            self.fields["than"] = forms.ChoiceField(
                label="Compared with", choices=[("baseline", "Baseline"), ("last", "Last time")]
            )
            self.fields["worse_by"] = forms.FloatField(validators=[_above_zero], help_text="In points.")
            label = "A change of exactly this much also fires"
            self.fields["inclusive"] = forms.BooleanField(label=label, required=False, initial=True)
        else:
            number = forms.IntegerField if kind == "answer" else forms.FloatField
            self.fields["at_least"] = number(required=False, help_text="Give one limit or both.")
            self.fields["at_most"] = number(required=False)

    def clean(self) -> dict[str, Any]:
        least, most = self.cleaned_data.get("at_least"), self.cleaned_data.get("at_most")
        if self.kind != "change" and not self.errors and least is None and most is None:
            self.add_error("at_least", "Give one limit or both.")
        if least is not None and most is not None and least > most:
            self.add_error("at_most", "This is below the other limit.")
        return self.cleaned_data

    def rule(self, key: str) -> AlertRule:
        values = dict(self.cleaned_data, key=key)
        if self.kind == "answer":
            return build(AnswerAlert, values)
        return build(ScoreAlert, values) if self.kind == "score" else build(ChangeAlert, values)
