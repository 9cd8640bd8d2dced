"""The coded answers behind a report. Free text can hold identity, and is never read here."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from epro.instruments.definition import Item
from epro.responses.models import Answer, Response
from epro.studies.models import Participant


@dataclass(frozen=True)
class Coded:
    item: Item
    value: int | None
    words: str

    @property
    def urgent(self) -> bool:
        return self.value in self.item.urgent_codes


@dataclass(frozen=True)
class Form:
    """A response, read by the definition and wording it was given with."""

    response: Response
    answers: dict[str, Coded]

    @property
    def sent(self) -> bool:
        return self.response.status == Response.Status.COMPLETED


@dataclass(frozen=True)
class Urgent:
    on: date
    words: str
    sent: bool


def forms_of(participant: Participant) -> dict[str, list[Form]]:
    """By instrument, in date order. Unsent forms are here too, since a faint matters either way."""
    responses = participant.responses.exclude(status=Response.Status.VOIDED)
    rows = Answer.objects.filter(response__participant=participant, replaced_at=None)
    given: dict[int, dict[str, tuple[str, int | None]]] = defaultdict(dict)
    for response_id, key, status, value in rows.values_list("response_id", "item", "status", "value"):
        given[response_id][key] = (status, value)
    forms: dict[str, list[Form]] = defaultdict(list)
    for response in responses.prefetch_related("pack__questionnaire").order_by("answered_on", "pk"):
        wording, answers = response.pack.wording, {}
        for item in wording.definition.items:
            if item.kind != "text" and item.key in given[response.pk]:
                status, value = given[response.pk][item.key]
                words = Answer.Status(status).label if value is None else wording.label(item, value)
                answers[item.key] = Coded(item, value, words)
        forms[response.instrument].append(Form(response, answers))
    return forms


def urgent_answers(forms: list[Form]) -> dict[str, list[Urgent]]:
    """By topic, newest first."""
    found: dict[str, list[Urgent]] = {}
    for form in reversed(forms):
        for answer in form.answers.values():
            if answer.urgent:
                urgent = Urgent(form.response.answered_on, answer.words, form.sent)
                found.setdefault(answer.item.topic, []).append(urgent)
    return found
