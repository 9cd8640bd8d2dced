"""A patient's progress through a form. Reading it changes nothing."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from epro.audit.statements import Lookup
from epro.instruments.answers import asked_items
from epro.instruments.definition import Definition, Item
from epro.responses.assessments.availability import is_stale, live_response
from epro.responses.entry.modes import AT_HOME, Giving
from epro.responses.entry.quoting import earlier_texts, is_first_time, question_as_asked
from epro.responses.models import Answer, Assessment, Response
from epro.studies.models import WordingPack
from epro.studies.questionnaires import pack_for

_CURRENT_ANSWERS = Lookup(
    lambda pk: Answer.objects.filter(response=pk, replaced_at=None).select_related("text")
)


def current_answers(response: Response) -> dict[str, Answer]:
    answers = _CURRENT_ANSWERS.all(response.pk)
    for answer in answers:
        answer.response = response
    return {each.item: each for each in answers}


def values_of(answers: dict[str, Answer]) -> dict[str, int | None]:
    return {key: answer.value for key, answer in answers.items()}


def last_answered_at(answers: dict[str, Answer]) -> datetime:
    return max(answer.entered_at for answer in answers.values())


@dataclass
class Progress:
    assessment: Assessment
    pack: WordingPack
    response: Response | None
    answers: dict[str, Answer]
    first_time: bool = True
    # A draft that was left too long, or that someone else began. Its answers are kept but not resumed.
    stale: Response | None = None

    @property
    def definition(self) -> Definition:
        return self.pack.questionnaire.definition

    @property
    def asked(self) -> tuple[Item, ...]:
        return asked_items(self.definition, values_of(self.answers), first_time=self.first_time)

    def position(self, item: Item) -> int:
        """Among those asked, from 0. By key, because comparing whole items is slow."""
        return [each.key for each in self.asked].index(item.key)

    @cached_property
    def _earlier_texts(self) -> dict[str, str]:
        return earlier_texts(self.assessment.participant, self.definition, self.response)

    def question(self, item: Item) -> str:
        return question_as_asked(self.pack.wording, item, self.answers, self._earlier_texts)

    def has_answer(self, item: Item) -> bool:
        return item.key in self.answers and self.answers[item.key].status != Answer.Status.SKIPPED

    @property
    def unanswered(self) -> list[Item]:
        return [item for item in self.asked if not self.has_answer(item)]

    @property
    def newest(self) -> int:
        """Names these very answers, because a change always adds a row with a higher id."""
        return max((answer.pk for answer in self.answers.values()), default=0)

    @property
    def urgent(self) -> bool:
        values = values_of(self.answers)
        return any(values.get(item.key) in item.urgent_codes for item in self.definition.items)


def progress_of(assessment: Assessment, now: datetime, giving: Giving = AT_HOME) -> Progress:
    response = live_response(assessment)
    if response and _stands(response, now, giving):
        return Progress(assessment, response.pack, response, current_answers(response), response.first_time)
    pack = pack_for(assessment.participant, assessment.instrument)
    first_time = is_first_time(assessment.participant, pack.questionnaire.definition)
    return Progress(assessment, pack, None, {}, first_time, stale=response)


def _stands(response: Response, now: datetime, giving: Giving) -> bool:
    draft = response.status == Response.Status.DRAFT
    return not draft or (giving.can_continue(response) and not is_stale(response, now))


def recall_dates(days: int, today: date) -> tuple[date, date]:
    """The first and last date of a recall period that ends now."""
    return today - timedelta(days=days), today
