"""The one stream of records, read a batch of participants at a time so that memory stays flat."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cache

from django.db.models import Count

from epro.audit.trail import SYSTEM_CHAIN, chain_name
from epro.exports.filters import Filters
from epro.exports.record_stream.as_of import Undo
from epro.exports.record_stream.batch import Batch
from epro.exports.record_stream.coding import MISSED as MISSED
from epro.exports.record_stream.coding import NOT_ANSWERED as NOT_ANSWERED
from epro.exports.record_stream.coding import Coder, coded_scores, texts_until, with_quotes
from epro.exports.record_stream.records import CodedAnswer, CodedScore, Form, OnDemand, Record
from epro.exports.scope import Scope
from epro.responses.models import Assessment, Response
from epro.responses.scores.results import Results, overlapping, results_from
from epro.studies.models import FormerCode, Participant, Staff

PARTICIPANTS_PER_BATCH = 200
# Long diaries make for smaller batches.
FORMS_PER_BATCH = 3000

_COMPLETED = Response.Status.COMPLETED.value
_WHY_NO_FORM: dict[str, str] = {
    Assessment.Status.MISSED: "missed",
    Assessment.Status.PARTIAL: "started but not sent",
    Assessment.Status.CANCELLED: "cancelled",
}
_CAUSES = {cause: label.lower() for cause, label in Assessment.Cause.choices}


def records(scope: Scope) -> Iterator[Record]:
    reader = _Reader(scope)
    for ids in _batches(scope):
        batch = Batch(scope, ids, reader.staff_name)
        for pk in ids:
            yield reader.record(batch, batch.participants[pk])


def _batches(scope: Scope) -> Iterator[list[int]]:
    """In order of subject code, which is sorted here because databases differ in how they collate."""
    sizes = scope.participants().values_list("code", "pk").annotate(forms=Count("assessments"))
    codes = _codes_at_cut(scope)
    ids: list[int] = []
    total = 0
    for _, pk, forms in sorted(sizes, key=lambda row: codes.get(row[1], row[0])):
        ids.append(pk)
        total += forms
        if len(ids) >= PARTICIPANTS_PER_BATCH or total >= FORMS_PER_BATCH:
            yield ids
            ids, total = [], 0
    if ids:
        yield ids


def _codes_at_cut(scope: Scope) -> dict[int, str]:
    """Of those whose code has ever been corrected."""
    if scope.lengths is None:
        return {}
    recoded = Participant.objects.filter(study=scope.study.pk, former_codes__isnull=False)
    ids = sorted(set(recoded.values_list("pk", flat=True)))
    codes: dict[int, str] = {}
    for start in range(0, len(ids), PARTICIPANTS_PER_BATCH):
        some = ids[start : start + PARTICIPANTS_PER_BATCH]
        undo = Undo(scope.lengths, [chain_name(participant_id=pk) for pk in some])
        codes |= dict(undo.rows(Participant.objects.filter(pk__in=some), ["code"]))
    return codes


class _Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.latest = {instrument: versions[-1] for instrument, versions in scope.definitions.items()}
        self.coders = {pk: Coder(pack.wording) for pk, pack in scope.packs.items()}
        # The packs come oldest first, which leaves the one in use.
        english = (pack.wording for pack in scope.packs.values() if pack.language == "en")
        self.english = {wording.definition.id: wording for wording in english}
        self.accounts = Undo(scope.lengths, [SYSTEM_CHAIN]).earlier["staff"]
        self.staff_name = cache(self._staff_name)
        self.missed = cache(self._missed)
        given_up = FormerCode.objects.filter(participant__study=scope.study.pk).order_by("-pk")
        first_codes = dict(given_up.values_list("participant_id", "code"))
        self.first_holders = {code: pk for pk, code in sorted(first_codes.items(), reverse=True)}

    def record(self, batch: Batch, participant: Participant) -> Record:
        scope, pk = self.scope, participant.pk
        results = results_from(
            participant,
            scope.cut,
            definitions=self.latest,
            assessments=batch.assessments[pk],
            completed=[each for each in batch.responses[pk] if each.status == _COMPLETED],
            english=self.english.get,
            scored=batch.scored,
        )
        forms = list(self._forms(batch, pk, results))
        forms.sort(key=lambda form: (form.assessment.instrument, form.on, form.assessment.id))
        kept = {form.assessment.id for form in forms}
        chain = chain_name(participant_id=pk)
        return Record(
            participant,
            forms,
            [_between_dates(each, scope.filters) for each in results],
            entries=OnDemand(lambda: batch.trails.entries(chain, assessments=kept)),
            arm=batch.arms.get(pk, "") if pk in batch.unblinded else None,
            ended_on=_ended_on(batch, participant),
            signatures=OnDemand(lambda: batch.signatures[pk]),
            corrections=OnDemand(lambda: (row for row in batch.corrections[pk] if row.assessment_id in kept)),
            central_classes=batch.graded.classes(participant),
            single_grades=OnDemand(lambda: batch.grades[pk]),
            course=batch.courses[pk],
            sites=scope.every_site,
            lasting_key=self._lasting_key(pk, batch.courses[pk].codes[0]),
        )

    def _lasting_key(self, pk: int, first_code: str) -> str:
        """Their first code, unless someone was enrolled under it before them and gave it up."""
        return first_code if self.first_holders.get(first_code, pk) >= pk else f"{first_code}/{pk}"

    def _forms(self, batch: Batch, participant_id: int, results: list[Results]) -> Iterator[Form]:
        responses = {each.assessment_id: each for each in batch.responses[participant_id]}
        too_soon = {pk for each in results for pk in overlapping(each.definition, each.responses)}
        scores = {pk: coded for each in results if batch.scored for pk, coded in coded_scores(each)}
        dated = self.scope.filters.since or self.scope.filters.until
        # The baseline comes last, so that it names a day that it shares with a screening week.
        weeks = {
            (each.definition.id, on): week.label
            for each in results
            for week in sorted(each.weeks, key=lambda week: week.baseline)
            for on in week.dates
        }
        for assessment in batch.assessments[participant_id]:
            response, instrument = responses.get(assessment.id), assessment.instrument
            if dated and not self.scope.filters.has_date(
                response.answered_on if response else assessment.due_on
            ):
                continue
            week, reason = weeks.get((instrument, assessment.due_on), ""), _why_no_form(assessment)
            if not response:
                gaps = self.missed(instrument, reason) if assessment.status == MISSED else ([], [])
                definition = self.latest[instrument]
                yield Form(
                    assessment, None, None, definition, week, "", False, reason, gaps[0][:], gaps[1][:]
                )
                continue
            coder = self.coders[response.pack_id]
            definition = coder.definition
            answers = coder.answers(response, batch.answers[response.id], batch.texts, reason)
            if coder.has_quotes:
                texts = texts_until(response, batch.responses[participant_id], batch.answers, batch.texts)
                answers = with_quotes(definition, answers, texts)
            if response.status != _COMPLETED:
                scored = [CodedScore(each.name, None, reason) for each in definition.scores]
            else:
                scored = (
                    [scores[response.id][each.name] for each in definition.scores] if batch.scored else []
                )
            yield Form(
                assessment=assessment,
                response=response,
                pack=self.scope.packs[response.pack_id],
                definition=definition,
                week=week,
                entered_by=self.staff_name(response.entered_by_id) if response.entered_by_id else "patient",
                overlaps=response.id in too_soon,
                reason=reason,
                answers=answers,
                scores=scored,
            )

    def _missed(self, instrument: str, reason: str) -> tuple[list[CodedAnswer], list[CodedScore]]:
        definition = self.latest[instrument]
        answers = [CodedAnswer(item.key, MISSED, reason=reason) for item in definition.items]
        return answers, [CodedScore(each.name, None, reason) for each in definition.scores]

    def _staff_name(self, pk: int) -> str:
        return str(self.accounts.get(pk, {}).get("name") or Staff.objects.get(pk=pk).name)


def _why_no_form(assessment: Assessment) -> str:
    what = _WHY_NO_FORM.get(assessment.status, "")
    return f"{what}: {_CAUSES[assessment.cause]}" if what and assessment.cause else what


def _ended_on(batch: Batch, participant: Participant) -> date | None:
    """The date of the present status: for a death after a withdrawal, that of the death."""
    present = batch.courses[participant.pk].present_status
    return present.on if present and participant.status in Participant.ENDED else None


def _between_dates(results: Results, filters: Filters) -> Results:
    """A week goes by its last date, so that consecutive periods share none. Baselines stay."""
    if not (filters.since or filters.until):
        return results
    series = {
        name: replace(
            each,
            points=[point for point in each.points if filters.has_date(point.on)],
            whole_baseline=each.baseline,
        )
        for name, each in results.series.items()
    }
    responses = [each for each in results.responses if filters.has_date(each.answered_on)]
    weeks = [week for week in results.weeks if filters.has_date(week.last)]
    return Results(results.definition, series, responses, weeks)
