"""The answers behind a report. Free text can hold identity, and is read only for those who may see that."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from epro.display import answers as answer_display
from epro.instruments.definition import Item
from epro.responses.entry.quoting import earlier_texts
from epro.responses.models import Answer, Response
from epro.studies.languages import is_right_to_left
from epro.studies.models import Participant


@dataclass(frozen=True)
class Coded:
    item: Item
    value: int | None
    words: str
    # The participant's own text, where the question quoted it.
    quoted: str = ""
    corrected: bool = False

    @property
    def urgent(self) -> bool:
        return self.value in self.item.urgent_codes


@dataclass(frozen=True)
class Form:
    """A response, read by the definition and wording it was given with."""

    response: Response
    answers: dict[str, Coded]
    # Text answers, gaps, and paper marks that had to be interpreted.
    notes: list[str]
    has_text: bool

    @property
    def mode(self) -> str:
        return answer_display.mode_text(self.response)

    @property
    def entered_by(self) -> str:
        return answer_display.entered_by(self.response)

    @property
    def sent(self) -> bool:
        return self.response.status == Response.Status.COMPLETED

    @property
    def right_to_left(self) -> bool:
        return is_right_to_left(self.response.pack.language)

    @property
    def as_asked(self) -> list[tuple[str, str, Coded]]:
        """Each answer after its stem, if that is new, and its question, as the participant saw them."""
        wording, rows, last = self.response.pack.wording, [], ""
        for answer in self.answers.values():
            stem, question = (
                wording.stem(answer.item),
                wording.question(answer.item, quoted=answer.quoted or "…"),
            )
            rows.append(("" if stem == last else stem, question, answer))
            last = stem
        return rows


@dataclass(frozen=True)
class Urgent:
    on: date
    words: str
    sent: bool


def forms_of(participant: Participant, *, with_text: bool) -> dict[str, list[Form]]:
    """By instrument, in date order. Unsent forms are here too, since a faint matters either way."""
    responses = participant.responses.exclude(status=Response.Status.VOIDED).select_related("entered_by")
    rows = Answer.objects.filter(response__participant=participant, replaced_at=None)
    given: dict[int, dict[str, Answer]] = defaultdict(dict)
    for row in rows.prefetch_related("text") if with_text else rows:
        given[row.response_id][row.item] = row
    forms: dict[str, list[Form]] = defaultdict(list)
    for response in responses.prefetch_related("pack__questionnaire").order_by("answered_on", "pk"):
        forms[response.instrument].append(_form(response, given[response.pk], with_text=with_text))
    return forms


def _form(response: Response, stored: dict[str, Answer], *, with_text: bool) -> Form:
    wording, answers, notes = response.pack.wording, {}, []
    texts = {}
    if with_text and any(item.quotes for item in wording.definition.items):
        texts = earlier_texts(response.participant, wording.definition, response)
        texts |= {key: str(answer.text) for key, answer in stored.items() if answer.text}
    for item in wording.definition.items:
        if not (answer := stored.get(item.key)):
            continue
        words = answer_display.answer_text(wording, item, answer, with_text=with_text)
        if item.kind != "text":
            answers[item.key] = Coded(
                item, answer.value, words, texts.get(item.quotes or "", ""), bool(answer.correction_id)
            )
        if reading := answer_display.reading_text(answer):
            notes.append(f"{item.topic}: {reading}")
        elif answer.text_id:
            notes.append(f"{item.topic}: {words}")
    for status in (Answer.Status.DECLINED, Answer.Status.BLANK):
        topics = [
            item.topic
            for item in wording.definition.items
            if (answer := stored.get(item.key))
            and (answer.status, answer.reading) == (status, "")
            and (status == Answer.Status.DECLINED or not item.optional)
        ]
        if topics:
            notes.append(f"{status.label}: {'; '.join(topics)}")
    return Form(response, answers, notes, any(answer.text_id for answer in stored.values()))


def urgent_answers(forms: list[Form]) -> dict[str, list[Urgent]]:
    """By topic, newest first."""
    found: dict[str, list[Urgent]] = {}
    for form in reversed(forms):
        for answer in form.answers.values():
            if answer.urgent:
                urgent = Urgent(form.response.answered_on, answer.words, form.sent)
                found.setdefault(answer.item.topic, []).append(urgent)
    return found
