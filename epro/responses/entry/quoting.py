"""Quoting a patient's earlier free text in the questions of later visits."""

from django.db.models import Q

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
        # By when it was started, which a refiled copy keeps.
        tied = Q(response__started_at=before.started_at, response__pk__lt=before.pk)
        answers = answers.filter(Q(response__started_at__lt=before.started_at) | tied)
    in_order = answers.select_related("text").order_by("response__started_at", "response_id")
    return {each.item: str(each.text) for each in in_order}


def is_first_time(participant: Participant, definition: Definition) -> bool:
    if not any(item.first_time_only for item in definition.items):
        return True
    done = participant.responses.filter(instrument=definition.id, status=Response.Status.COMPLETED)
    # A later one can be all that is left, once the first is voided or refiled.
    return not done.filter(first_time=True).exists()


def question_as_asked(
    wording: Wording, item: Item, answers: dict[str, Answer], earlier: dict[str, str]
) -> str:
    if not item.quotes:
        return wording.question(item)
    answer = answers.get(item.quotes)
    text = str(answer.text) if answer and answer.text else earlier.get(item.quotes)
    return wording.question(item, quoted=text) if text else wording.question(item)
