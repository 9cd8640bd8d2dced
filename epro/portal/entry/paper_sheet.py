"""A questionnaire's items as the printed sheet and the entry page both show them."""

from dataclasses import dataclass

from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.responses.entry.paper import question_numbers
from epro.responses.entry.quoting import earlier_texts, is_first_time, question_as_asked
from epro.studies.models import Participant

_MOST_OPTIONS_IN_A_ROW = 7
_LONGEST_LABEL_IN_A_ROW = 45
# In the units of the thermometer's drawing.
_SCALE_LENGTH = 500
_MOST_TICKS = 100


@dataclass(frozen=True)
class Option:
    code: int
    # Empty where the option is only a number.
    label: str


@dataclass(frozen=True)
class Tick:
    value: int
    depth: int
    numbered: bool


@dataclass(frozen=True)
class Question:
    number: int
    item: Item
    stem: str
    text: str
    lesson: tuple[str, ...]
    # For a number, its two ends.
    options: list[Option]
    # For a follow-up: the number of the earlier question, and the answers to it that lead here.
    follows: int | None
    after: list[str]

    @property
    def fits_a_row(self) -> bool:
        short = all(len(option.label) <= _LONGEST_LABEL_IN_A_ROW for option in self.options)
        return short and len(self.options) <= _MOST_OPTIONS_IN_A_ROW

    @property
    def ticks(self) -> list[Tick]:
        low, high = self.item.scale
        span = high - low
        step = 1
        while span > step * _MOST_TICKS:
            step *= 10
        every = step * 10 if span > step * 20 else step
        values = sorted({low, high, *range(low + -low % step, high, step)})
        return [
            Tick(
                value, round(_SCALE_LENGTH * (high - value) / span), value in (low, high) or not value % every
            )
            for value in values
        ]


def questions_for(participant: Participant, wording: Wording, *, with_quotes: bool) -> list[Question]:
    """`with_quotes` fills in the participant's own earlier words, which are identity."""
    definition = wording.definition
    numbers = question_numbers(definition)
    earlier = earlier_texts(participant, definition) if with_quotes else {}
    first_time = is_first_time(participant, definition)
    questions: dict[str, Question] = {}
    for item in definition.items:
        rule = item.ask_if
        if (item.first_time_only and not first_time) or (rule and rule.item not in questions):
            continue
        questions[item.key] = Question(
            number=numbers[item.key],
            item=item,
            stem=wording.stem(item),
            text=question_as_asked(wording, item, {}, earlier),
            lesson=wording.lesson(item) if participant.study.protocol.show_lesson else (),
            options=_options(wording, item),
            follows=numbers[rule.item] if rule else None,
            after=[wording.label(definition.item(rule.item), code) for code in rule.codes] if rule else [],
        )
    return list(questions.values())


def _options(wording: Wording, item: Item) -> list[Option]:
    codes = item.scale if item.kind == "number" else item.codes
    return [
        Option(code, wording.label(item, code) if wording.has_label(item, code) else "") for code in codes
    ]
