"""Turning a form's stored answers and scores into coded records, with a reason for each gap."""

from collections.abc import Iterator, Mapping

from epro.exports.record_stream.as_of import Values
from epro.exports.record_stream.batch import Stored
from epro.exports.record_stream.records import CodedAnswer, CodedScore
from epro.instruments.answers import asked_items
from epro.instruments.definition import Definition, Item
from epro.instruments.wording import Wording
from epro.responses.models import Answer, Response
from epro.responses.scores.results import Results, scores_of

NOT_ANSWERED = "not_answered"
MISSED = "missed"

_SKIPPED = Answer.Status.SKIPPED.value
_PARTIAL = Response.Status.PARTIAL.value
_WHY_NO_ANSWER = {status: label.lower() for status, label in Answer.Status.choices} | {"given": ""}
_NOT_COMPARED = (False, None, None)
# Places in a stored answer.
_STATUS, _VALUE, _TEXT = 3, 4, 5
# No text, correction, reading or marks.
_NOTHING_SPECIAL = (None, None, "", "")
_ID = CodedAnswer._fields.index("id")


class Coder:
    """Codes the answers that were given in one wording."""

    def __init__(self, wording: Wording) -> None:
        self._wording = wording
        self.definition = wording.definition
        self.has_quotes = any(item.quotes for item in self.definition.items)
        # Each item and its key, with the cells of a plain answer by its value.
        self._items: list[tuple[Item, str, dict[int, list[object]]]] = [
            (item, item.key, {}) for item in self.definition.items
        ]

    def answers(
        self, response: Response, stored: Stored, texts: Mapping[int, str], why_partial: str
    ) -> list[CodedAnswer]:
        if response.status == _PARTIAL:
            # Branching was never settled for a form that was not sent.
            stored = {key: row for key, row in stored.items() if row[_STATUS] != _SKIPPED}
        answers: list[CodedAnswer] = []
        for item, key, plain in self._items:
            if not (row := stored.get(key)):
                answers.append(self._gap(item, response, stored, answers, why_partial))
            elif row[_TEXT:] != _NOTHING_SPECIAL or row[_STATUS] != "given":
                answers.append(self._answer(item, row, texts))
            else:
                # Nearly every answer differs from an earlier one only in its id.
                if not (like := plain.get(row[_VALUE])):
                    like = plain[row[_VALUE]] = list(self._answer(item, row, texts))
                like[_ID] = row[0]
                answers.append(tuple.__new__(CodedAnswer, like))
        return answers

    def _answer(self, item: Item, row: Values, texts: Mapping[int, str]) -> CodedAnswer:
        pk, _, _, status, value, text_id, correction_id, reading, marks = row
        return CodedAnswer(
            item.key,
            status,
            value,
            None if value is None else item.counts_as(value),
            "" if value is None else self._wording.label(item, value),
            texts[text_id] if text_id else "",
            _WHY_NO_ANSWER[status],
            correction_id is not None,
            pk,
            reading,
            marks,
        )

    def _gap(
        self, item: Item, response: Response, stored: Stored, earlier: list[CodedAnswer], why_partial: str
    ) -> CodedAnswer:
        asked = asked_items(self.definition, {key: row[_VALUE] for key, row in stored.items()})
        branched = item.ask_if and item not in asked and _settled(item.ask_if.item, stored, earlier)
        if branched or (item.first_time_only and not response.first_time):
            return CodedAnswer(item.key, _SKIPPED, reason=_WHY_NO_ANSWER[_SKIPPED])
        return CodedAnswer(item.key, NOT_ANSWERED, reason=why_partial)


def _settled(key: str, stored: Stored, earlier: list[CodedAnswer]) -> bool:
    """A follow-up was skipped only if the question that it hangs on was answered, or skipped itself."""
    return key in stored or any(each.item == key and each.status == _SKIPPED for each in earlier)


def texts_until(
    response: Response, theirs: list[Response], answers: Mapping[int, Stored], texts: Mapping[int, str]
) -> dict[str, str]:
    """By item, the last text in this response or in a completed one before it."""
    earlier = [
        each.pk
        for each in sorted(theirs, key=lambda each: (each.started_at, each.pk))
        if (each.instrument, each.status) == (response.instrument, Response.Status.COMPLETED)
        and (each.started_at, each.pk) < (response.started_at, response.pk)
    ]
    rows = (row for pk in (*earlier, response.pk) for row in answers[pk].items())
    return {key: texts[row[_TEXT]] for key, row in rows if row[_TEXT] and texts[row[_TEXT]]}


def with_quotes(
    definition: Definition, answers: list[CodedAnswer], texts: dict[str, str]
) -> list[CodedAnswer]:
    return [
        answer._replace(quoted=texts.get(item.quotes, ""))
        if item.quotes and answer.status != _SKIPPED
        else answer
        for item, answer in zip(definition.items, answers, strict=True)
    ]


def coded_scores(results: Results) -> Iterator[tuple[int, dict[str, CodedScore]]]:
    """Each completed response's scores. A diary's baseline and change belong to its weeks, not its days."""
    compared, further = {}, {}
    for name, series in results.series.items():
        baseline = series.baseline
        for point in series.points:
            if point.response:
                value = baseline.value if baseline else None
                compared[point.response.pk, name] = (point.is_baseline, value, point.change)
                late = bool(baseline and baseline.late_baseline)
                further[point.response.pk, name] = (late, point.since_last)
    levels = {name: series.levels for name, series in results.series.items() if series.levels}
    for response in results.responses:
        pk = response.pk
        coded = {
            name: CodedScore(
                name,
                row.value,
                row.why_empty,
                row.imputed,
                row.missing_rule,
                *compared.get((pk, name), _NOT_COMPARED),
                levels[name].get(row.value, "") if name in levels and row.value is not None else "",
                *further.get((pk, name), (False, None)),
            )
            for name, row in scores_of(response).items()
        }
        yield pk, coded
