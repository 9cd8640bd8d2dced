"""The form on which site staff correct answers."""

from typing import Any

from django import forms

from epro.audit.trail import LONGEST_TEXT
from epro.instruments.definition import Definition, Item
from epro.instruments.wording import Wording
from epro.portal.base.fields import ReasonField
from epro.portal.base.scopes import ParticipantScope
from epro.responses.entry.modes import may_decline
from epro.responses.entry.progress import current_answers
from epro.responses.entry.storing import DECLINED, Given
from epro.responses.models import Answer, Correction, Response

Status = Answer.Status


def with_follow_ups(definition: Definition, key: str) -> list[Item]:
    items = {key: definition.item(key)}
    for item in definition.items:
        if item.ask_if and item.ask_if.item in items:
            items[item.key] = item
    return list(items.values())


class CorrectionForm(forms.Form):
    # Beside an item, "optional" would read as a fact about the questionnaire.
    hides_optional = True

    def __init__(
        self, scope: ParticipantScope, response: Response, items: list[Item], *, unseen: bool = False
    ) -> None:
        """With `unseen` it shows nothing that is recorded, and an item that is left empty stays as it is."""
        super().__init__(scope.posted)
        self.items = items
        wording, current = response.pack.wording, {} if unseen else current_answers(response)
        declinable = may_decline(response.definition, scope.study.protocol)
        for item in items:
            answer = current.get(item.key) or Answer(status=Status.SKIPPED)
            declined = answer.status == Status.DECLINED
            self.fields[f"item_{item.key}"] = _field(
                wording,
                item,
                answer,
                "Leave as it is" if unseen else "Not asked",
                declinable=declinable or declined,
            )
            if item.kind != "choice" and (declinable or declined):
                self.fields[f"declined_{item.key}"] = forms.BooleanField(
                    label=f"{item.key} was declined", required=False, initial=declined
                )
        # Only what was changed on this page is sent on, so a colleague's correction is never undone.
        for field in self.fields.values():
            field.show_hidden_initial = True
        self.fields["ground"] = forms.ChoiceField(
            label="Kind of mistake", choices=[("", "Choose"), *Correction.Ground.choices]
        )
        self.fields["reason"] = ReasonField(label="Reason")

    def clean(self) -> None:
        for item in self.items:
            typed = self.cleaned_data.get(f"item_{item.key}")
            if self.cleaned_data.get(f"declined_{item.key}") and typed not in (None, ""):
                self.add_error(f"item_{item.key}", "Give an answer or tick declined, not both.")

    @property
    def answers(self) -> dict[str, Given]:
        changed = set(self.changed_data)
        return {
            item.key: self._given(item)
            for item in self.items
            if changed & {f"item_{item.key}", f"declined_{item.key}"}
        }

    def _given(self, item: Item) -> Given:
        value: int | str | None = self.cleaned_data[f"item_{item.key}"]
        if item.kind != "choice":
            return DECLINED if self.cleaned_data.get(f"declined_{item.key}") else value
        if value == Status.DECLINED:
            return DECLINED
        return None if not value or value == Status.BLANK else int(value)


def _field(wording: Wording, item: Item, answer: Answer, no_answer: str, *, declinable: bool) -> forms.Field:
    hint = wording.question(item)
    if item.ask_if:
        hint += f" (Asked only if {item.ask_if.item} is {' or '.join(map(str, item.ask_if.codes))}.)"
    common: dict[str, Any] = {"label": f"{item.key}: {item.topic}", "help_text": hint, "required": False}
    if item.kind == "number":
        return forms.IntegerField(
            min_value=item.minimum, max_value=item.maximum, initial=answer.value, **common
        )
    if item.kind == "text":
        text = answer.text.text if answer.text else ""
        widget = forms.Textarea(attrs={"rows": 3})
        return forms.CharField(max_length=LONGEST_TEXT, widget=widget, initial=text, **common)
    choices = [("", no_answer)] if answer.status == Status.SKIPPED else []
    for code in item.codes:
        words = f"{wording.label(item, code)} ({code})" if wording.has_label(item, code) else str(code)
        choices.append((str(code), words))
    choices.append((Status.BLANK.value, "Left blank"))
    if declinable:
        choices.append((Status.DECLINED.value, "Declined"))
    state = "" if answer.status == Status.SKIPPED else answer.status
    return forms.ChoiceField(
        choices=choices, initial=state if answer.value is None else str(answer.value), **common
    )
