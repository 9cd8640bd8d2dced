"""The one stream of records, read a few participants at a time so that memory stays flat."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import NamedTuple

from epro.audit.trail import chain_name
from epro.exports.entries import entries_of
from epro.exports.records import CodedAnswer, CodedScore, Form, Record
from epro.exports.scope import Scope
from epro.instruments.answers import asked_items
from epro.instruments.definition import Definition
from epro.responses.models import Answer, Assessment, Response
from epro.responses.results import Results, overlapping, results_of, scores_of
from epro.studies.models import Participant, Staff

PARTICIPANTS_PER_BATCH = 10
NOT_ANSWERED = "not_answered"
MISSED = "missed"

_KEPT = (Response.Status.COMPLETED, Response.Status.PARTIAL)
_WHY_NO_FORM: dict[str, str] = {
    Assessment.Status.MISSED: "missed",
    Assessment.Status.PARTIAL: "started but not sent",
    Assessment.Status.CANCELLED: "cancelled",
}
_WHY_NO_ANSWER = {status: label.lower() for status, label in Answer.Status.choices}


class _Row(NamedTuple):
    text: str
    pk: int
    status: str
    value: int | None
    entered_at: datetime
    reading: str
    marks: str


# By item.
_Stored = dict[str, _Row]


def records(scope: Scope) -> Iterator[Record]:
    """In order of subject code, which is sorted here because databases differ in how they collate."""
    ids = [pk for _, pk in sorted(scope.participants().values_list("code", "pk"))]
    reader = _Reader(scope)
    for start in range(0, len(ids), PARTICIPANTS_PER_BATCH):
        yield from reader.batch(ids[start : start + PARTICIPANTS_PER_BATCH])


class _Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.wordings = {pk: pack.wording for pk, pack in scope.packs.items()}
        self.meaning = cache(self._meaning)
        self.staff_name = cache(lambda pk: Staff.objects.get(pk=pk).name)

    def batch(self, ids: list[int]) -> Iterator[Record]:
        participants = Participant.objects.prefetch_related("bookings", "assessments").in_bulk(ids)
        kept = Response.objects.filter(participant__in=ids, status__in=_KEPT)
        responses = {response.assessment_id: response for response in kept}
        stored = self._stored_answers(ids)
        for pk in ids:
            yield self._record(participants[pk], responses, stored)

    def _stored_answers(self, ids: list[int]) -> dict[int, _Stored]:
        rows = list(
            Answer.objects.filter(
                response__participant__in=ids, response__status__in=_KEPT, replaced_at=None
            ).values_list(
                "text_id", "response_id", "item", "pk", "status", "value", "entered_at", "reading", "marks"
            )
        )
        texts = self.scope.texts(row[0] for row in rows if row[0])
        stored: dict[int, _Stored] = defaultdict(dict)
        for text_id, response_id, item, pk, status, value, entered_at, reading, marks in rows:
            stored[response_id][item] = _Row(
                texts[text_id] if text_id else "", pk, status, value, entered_at, reading, marks
            )
        return stored

    def _record(
        self, participant: Participant, responses: dict[int, Response], stored: dict[int, _Stored]
    ) -> Record:
        participant.study, participant.site = self.scope.study, self.scope.sites[participant.site_id]
        results = results_of(participant, self.scope.now)
        too_soon = {pk for each in results for pk in overlapping(each.definition, each.responses)}
        scores = {pk: coded for each in results for pk, coded in _scores(each)}
        # The baseline comes last, so that it names a day that it shares with a screening week.
        weeks = {
            (each.definition.id, on): week.label
            for each in results
            for week in sorted(each.weeks, key=lambda week: week.baseline)
            for on in week.dates
        }
        forms = []
        for assessment in participant.assessments.all():
            response = responses.get(assessment.pk)
            reason = _why_no_form(assessment)
            definition = self.scope.definitions[assessment.instrument][-1]
            answers, entered_by = [], ""
            if response:
                definition = self.wordings[response.pack_id].definition
                answers = self._answers(response, stored[response.pk], reason)
                if any(item.quotes for item in definition.items):
                    answers = _with_quotes(definition, answers, _texts_until(response, responses, stored))
                entered_by = self.staff_name(response.entered_by_id) if response.entered_by_id else "patient"
            elif assessment.status == Assessment.Status.MISSED:
                answers = [CodedAnswer(item.key, MISSED, reason=reason) for item in definition.items]
            if response and response.status == Response.Status.COMPLETED:
                by_name = scores[response.pk]
                scored = [by_name[each.name] for each in definition.scores]
            else:
                scored = [CodedScore(each.name, None, reason) for each in definition.scores if answers]
            forms.append(
                Form(
                    assessment=assessment,
                    response=response,
                    pack=self.scope.packs[response.pack_id] if response else None,
                    definition=definition,
                    week=weeks.get((assessment.instrument, assessment.due_on), ""),
                    entered_by=entered_by,
                    overlaps=bool(response and response.pk in too_soon),
                    reason=reason,
                    answers=answers,
                    scores=scored,
                )
            )
        forms.sort(key=lambda form: (form.assessment.instrument, form.on, form.assessment.pk))
        entries = entries_of(self.scope, chain_name(participant_id=participant.pk))
        return Record(participant, forms, results, entries)

    def _answers(self, response: Response, stored: _Stored, why_partial: str) -> list[CodedAnswer]:
        definition = self.wordings[response.pack_id].definition
        if response.status == Response.Status.PARTIAL:
            # Branching was never settled for a form that was not sent.
            stored = {key: row for key, row in stored.items() if row.status != Answer.Status.SKIPPED}
        answers: list[CodedAnswer] = []
        for item in definition.items:
            if item.key not in stored:
                asked = asked_items(definition, {key: row.value for key, row in stored.items()})
                condition = item.ask_if
                branched = condition and item not in asked and _settled(condition.item, stored, answers)
                if branched or (item.first_time_only and not response.first_time):
                    status = Answer.Status.SKIPPED.value
                    answers.append(CodedAnswer(item.key, status, reason=_WHY_NO_ANSWER[status]))
                else:
                    answers.append(CodedAnswer(item.key, NOT_ANSWERED, reason=why_partial))
                continue
            text, pk, status, value, entered_at, reading, marks = stored[item.key]
            counts_as, label = (
                (None, "") if value is None else self.meaning(response.pack_id, item.key, value)
            )
            reason = "" if status == Answer.Status.GIVEN else _WHY_NO_ANSWER[status]
            corrected = response.entered_at is not None and entered_at > response.entered_at
            answers.append(
                CodedAnswer(
                    item.key, status, value, counts_as, label, text, reason, corrected, pk, reading, marks
                )
            )
        return answers

    def _meaning(self, pack_id: int, key: str, value: int) -> tuple[int | None, str]:
        wording = self.wordings[pack_id]
        item = wording.definition.item(key)
        return item.counts_as(value), wording.label(item, value)


def _texts_until(
    response: Response, responses: dict[int, Response], stored: dict[int, _Stored]
) -> dict[str, str]:
    """By item, the last text in this response or in a completed one before it."""
    earlier = sorted(
        each.pk
        for each in responses.values()
        if (each.participant_id, each.instrument) == (response.participant_id, response.instrument)
        and each.status == Response.Status.COMPLETED
        and each.pk < response.pk
    )
    return {key: row.text for pk in (*earlier, response.pk) for key, row in stored[pk].items() if row.text}


def _with_quotes(
    definition: Definition, answers: list[CodedAnswer], texts: dict[str, str]
) -> list[CodedAnswer]:
    return [
        answer._replace(quoted=texts.get(item.quotes, ""))
        if item.quotes and answer.status != Answer.Status.SKIPPED
        else answer
        for item, answer in zip(definition.items, answers, strict=True)
    ]


def _settled(key: str, stored: _Stored, earlier: list[CodedAnswer]) -> bool:
    """A follow-up was skipped only if the question that it hangs on was answered, or skipped itself."""
    return key in stored or any(each.item == key and each.status == Answer.Status.SKIPPED for each in earlier)


def _why_no_form(assessment: Assessment) -> str:
    what = _WHY_NO_FORM.get(assessment.status, "")
    return f"{what}: {assessment.get_cause_display().lower()}" if what and assessment.cause else what


def _scores(results: Results) -> Iterator[tuple[int, dict[str, CodedScore]]]:
    """Each completed response's scores. A diary's baseline and change belong to its weeks, not its days."""
    compared = {}
    for name, series in results.series.items():
        baseline = series.baseline.value if series.baseline else None
        for point in series.points:
            if point.response:
                compared[point.response.pk, name] = (point.is_baseline, baseline, point.change)
    levels = {name: series.levels for name, series in results.series.items()}
    for response in results.responses:
        coded = {
            name: CodedScore(
                name,
                row.value,
                row.why_empty,
                row.imputed,
                row.missing_rule,
                *compared.get((response.pk, name), (False, None, None)),
                "" if row.value is None else levels.get(name, {}).get(row.value, ""),
            )
            for name, row in scores_of(response).items()
        }
        yield response.pk, coded
