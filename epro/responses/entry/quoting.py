"""Quoting a patient's earlier free text in the questions of later visits."""

from epro.instruments.definition import Definition, Item
from epro.instruments.wording import Wording
from epro.responses.models import Answer, Response
from epro.studies.models import Participant


def earlier_texts(
    participant: Participant, definition: Definition, before: Response | None = None
) -> dict[str, str]:
    """By item, the last text given in a completed response. These are free text, so they are identity."""
    quoted = {item.quotes for item in definition.items if item.quotes}
    if not quoted:
        return {}
    answers = Answer.objects.filter(
        response__participant=participant,
        response__instrument=definition.id,
        response__status=Response.Status.COMPLETED,
        item__in=quoted,
        replaced_at=None,
        text__isnull=False,
    )
    if before:
        answers = answers.filter(response__pk__lt=before.pk)
    return {each.item: str(each.text) for each in answers.select_related("text").order_by("response_id")}


def is_first_time(participant: Participant, definition: Definition) -> bool:
    if not any(item.first_time_only for item in definition.items):
        return True
    done = participant.responses.filter(instrument=definition.id, status=Response.Status.COMPLETED)
    return not done.exists()


def question_as_asked(
    wording: Wording, item: Item, answers: dict[str, Answer], earlier: dict[str, str]
) -> str:
    if not item.quotes:
        return wording.question(item)
    answer = answers.get(item.quotes)
    text = str(answer.text) if answer and answer.text else earlier.get(item.quotes)
    return wording.question(item, quoted=text) if text else wording.question(item)
