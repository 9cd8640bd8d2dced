"""The tables of an export, whatever file type holds them. Columns are a contract: add, never rename."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from zoneinfo import ZoneInfo

from epro.audit.trail import chain_name
from epro.exports import codebook
from epro.exports.entries import entries_of
from epro.exports.records import CodedEntry, Form, Record
from epro.exports.scope import Scope
from epro.responses.models import Assessment
from epro.responses.results import lacks_time_stamp

Row = Sequence[object]

_WHO = ("study", "site", "subject")
_FORM = (
    *_WHO,
    *("instrument", "visit", "occasion", "week", "date", "study_day", "answered_at", "status"),
    *("mode", "entered_by", "definition_version", "wording_version", "language", "stand_in", "overlap"),
    *("assessment_id", "response_id", "surrogate_relationship", "surrogate_reason", "time_stamped"),
)
_ANSWER = (
    *("item", "answer_status", "value", "counts_as", "label", "text", "reason", "corrected", "answer_id"),
    *("reading", "marks", "quoted"),
)
_SCORE = ("score", "value", "reason", "imputed", "missing_rule", "is_baseline", "baseline", "change", "label")
_WEEK = (
    *("instrument", "week_key", "week", "first_date", "last_date", "first_day", "last_day"),
    *("score", "value", "reason", "days_used", "provisional", "is_baseline", "baseline", "change"),
    "days_not_time_stamped",
)
_COMPLETION = (
    *("kind", "due_on", "opens_at", "closes_at", "time_zone", "started_at", "entered_at"),
    *("cause", "reason", "items_given"),
)
_PARTICIPANT = ("country", "status", "enrolled_on", "day_one", "time_zone", "language")


@dataclass(frozen=True)
class Table:
    """`study_rows` come first, then `rows` for each record of the stream."""

    name: str
    columns: Sequence[str]
    rows: Callable[[Record], Iterable[Row]] = lambda record: ()
    study_rows: Iterable[Row] = ()


def tables_of(scope: Scope) -> list[Table]:
    # The study's own chain tells of every site and its staff.
    study_entries = entries_of(scope, chain_name(scope.study.pk)) if scope.whole_study else ()
    return [
        Table("participants", (*_WHO, *_PARTICIPANT), _participant),
        Table("answers", (*_FORM, *_ANSWER), _answers),
        Table("scores", (*_FORM, *_SCORE), _scores),
        *(_wide_table(scope, instrument) for instrument in scope.definitions),
        Table("weekly_scores", (*_WHO, *_WEEK), _weekly_scores),
        Table("completion", (*_FORM, *_COMPLETION), _completion),
        Table(
            "audit_trail",
            (*_WHO, *CodedEntry._fields),
            _audit_trail,
            ((scope.study.code, "", "", *entry) for entry in study_entries),
        ),
        Table("codebook", codebook.COLUMNS, study_rows=codebook.rows(scope)),
    ]


def _local(moment: datetime | None, zone: str) -> str:
    return moment.astimezone(ZoneInfo(zone)).isoformat(timespec="seconds") if moment else ""


def _who(record: Record) -> Row:
    participant = record.participant
    return participant.study.code, participant.site.code, participant.code


def _form(record: Record, form: Form) -> Row:
    assessment, response, pack = form.assessment, form.response, form.pack
    given: Row = (None,) * 7
    how: Row = (None,) * 3
    if response and pack:
        versions = (form.definition.version, pack.version, pack.language, pack.stand_in)
        given = (response.mode, form.entered_by, *versions, form.overlaps)
        how = (response.surrogate_relationship, response.surrogate_reason, not lacks_time_stamp(response))
    return (
        *_who(record),
        *(assessment.instrument, assessment.visit, assessment.label, form.week),
        *(form.on, record.study_day(form.on)),
        _local(response.answered_at, response.time_zone) if response else "",
        assessment.status,
        *given,
        assessment.pk,
        response.pk if response else None,
        *how,
    )


def _participant(record: Record) -> Iterator[Row]:
    each = record.participant
    yield (
        *_who(record),
        *(each.site.country, each.status, each.enrolled_on, each.day_one, each.time_zone, each.language),
    )


def _answers(record: Record) -> Iterator[Row]:
    for form in record.forms:
        about = _form(record, form)
        yield from ((*about, *answer) for answer in form.answers)


def _scores(record: Record) -> Iterator[Row]:
    for form in record.forms:
        about = _form(record, form)
        yield from ((*about, *score) for score in form.scores)


def _wide_table(scope: Scope, instrument: str) -> Table:
    newest_first = scope.definitions[instrument][::-1]
    items = list(dict.fromkeys(item.key for each in newest_first for item in each.items))
    scores = list(dict.fromkeys(score.name for each in newest_first for score in each.scores))
    # A study's own item or score may be called "site" or "mode", and `epro score` finds it by that name.
    columns = [*items, *(f"score_{name}" if name in items else name for name in scores)]
    about = []
    for name in _FORM:
        while name in columns:
            name = f"form_{name}"
        about.append(name)
    return Table(f"wide_{instrument}", (*about, *columns), partial(_wide, instrument, items, scores))


def _wide(instrument: str, items: list[str], scores: list[str], record: Record) -> Iterator[Row]:
    """Completed forms only: `epro score` would score any other row, and count it as a diary day."""
    for form in record.forms:
        if (form.assessment.instrument, form.assessment.status) == (instrument, Assessment.Status.COMPLETED):
            answered = {answer.item: answer.text or answer.value for answer in form.answers}
            scored = {score.name: score.value for score in form.scores}
            yield (*_form(record, form), *map(answered.get, items), *map(scored.get, scores))


def _weekly_scores(record: Record) -> Iterator[Row]:
    for results in record.results:
        for position, week in enumerate(results.weeks):
            days = (week.first, week.last, record.study_day(week.first), record.study_day(week.last))
            for name, series in results.series.items():
                point, baseline = series.points[position], series.baseline
                yield (
                    *_who(record),
                    *(results.definition.id, week.key, week.label, *days),
                    *(name, point.value, point.why_empty, point.days_used, point.provisional),
                    *(point.is_baseline, baseline.value if baseline else None, point.change),
                    point.unstamped,
                )


def _completion(record: Record) -> Iterator[Row]:
    for form in record.forms:
        assessment, response, zone = form.assessment, form.response, form.assessment.time_zone
        yield (
            *_form(record, form),
            *(assessment.kind, assessment.due_on),
            *(_local(assessment.opens_at, zone), _local(assessment.closes_at, zone), zone),
            _local(response.started_at, response.time_zone) if response else "",
            _local(response.entered_at, response.time_zone) if response else "",
            *(assessment.cause, form.reason),
            sum(answer.status == "given" for answer in form.answers) if form.answers else None,
        )


def _audit_trail(record: Record) -> Iterator[Row]:
    who = _who(record)
    return ((*who, *entry) for entry in record.entries)
