"""The tables of an export, whatever file type holds them."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache, partial
from zoneinfo import ZoneInfo

from epro.audit.trail import chain_name
from epro.exports.record_stream.entries import entries_of
from epro.exports.record_stream.records import (
    CodedClass,
    CodedCorrection,
    CodedEntry,
    CodedGrade,
    Form,
    Record,
    event_of_visit,
    occasion_of,
)
from epro.exports.scope import WITHHELD, Scope
from epro.exports.tabular import codebook, columns, course_tables
from epro.responses.models import Assessment
from epro.responses.scores.results import lacks_time_stamp
from epro.studies.models import Site

Row = Sequence[object]
# Rows that begin alike: the cells that they share, and the rest of each.
Group = tuple[Row, Iterable[Row]]
# A record's forms, each with the cells that describe it: those that begin its rows, and those that end them.
_Describe = Callable[[Record], list[tuple[Form, Row, tuple[object, ...]]]]

_COMPLETED = Assessment.Status.COMPLETED.value


@dataclass(frozen=True)
class Table:
    """`study_rows` come first, then `rows` for each record of the stream."""

    name: str
    columns: Sequence[str]
    groups: Callable[[Record], Iterable[Group]] = lambda record: ()
    study_rows: Iterable[Row] = ()

    def rows(self, record: Record) -> Iterator[Row]:
        return ((*shared, *rest) for shared, rests in self.groups(record) for rest in rests)


def tables_of(scope: Scope) -> list[Table]:
    who, form, end = columns.WHO, columns.FORM, columns.FORM_END
    # Every table is given one record before any is given the next.
    describe = lru_cache(maxsize=1)(partial(_described, cache(partial(event_of_visit, scope.study.protocol))))
    # The study's own chain tells of every site and its staff.
    study_entries = entries_of(scope, chain_name(scope.study.pk)) if scope.whole_study else ()
    arm = ("arm",) if scope.arm_sites & scope.sites.keys() else ()
    course = (*columns.PARTICIPANT_END, *map(course_tables.detail_column, scope.details))
    tables = [
        Table(
            "participants",
            (*who, *columns.PARTICIPANT, *arm, *course),
            partial(_participant, scope, bool(arm)),
        ),
        Table("answers", (*form, *columns.ANSWER, *end), partial(_answers, describe)),
        Table("scores", (*form, *columns.SCORE, *end, *columns.SCORE_END), partial(_scores, describe)),
        *(_wide_table(scope, instrument, describe) for instrument in scope.definitions),
        Table("weekly_scores", (*who, *columns.WEEK), _weekly_scores),
        Table("completion", (*form, *columns.COMPLETION, *end), partial(_completion, describe)),
        *_core_lab_tables(scope),
        Table("corrections", (*who, *CodedCorrection._fields), lambda r: _credited(r, r.corrections)),
        Table("signatures", (*who, *columns.SIGNATURE), _signatures),
        Table(
            "audit_trail",
            (*who, *CodedEntry._fields),
            lambda record: [(_who(record), record.entries)],
            ((scope.study.code, "", "", *entry) for entry in study_entries),
        ),
        Table("codebook", codebook.COLUMNS, study_rows=codebook.rows(scope)),
        Table("statuses", (*who, *columns.STATUS), lambda r: [(_who(r), course_tables.statuses(r))]),
        Table("events", (*who, *columns.EVENT), lambda r: [(_who(r), course_tables.events(scope, r))]),
        Table(
            "transfers", (*who, *columns.TRANSFER), lambda r: [(_who(r), course_tables.transfers(scope, r))]
        ),
        Table("sites", columns.SITE, study_rows=course_tables.sites(scope)),
    ]
    wanted = scope.filters.has_table
    return [each for each in tables if wanted("wide" if each.name.startswith("wide_") else each.name)]


def _core_lab_tables(scope: Scope) -> Iterator[Table]:
    who = columns.WHO
    if scope.interviews or "central_classes" in scope.filters.tables:
        yield Table(
            "central_classes", (*who, *CodedClass._fields), lambda r: _credited(r, r.central_classes.values())
        )
    if scope.single_grades and (scope.interviews or "single_grades" in scope.filters.tables):
        yield Table("single_grades", (*who, *CodedGrade._fields), lambda r: _credited(r, r.single_grades))


def _local(moment: datetime | None, zone: str) -> str:
    return moment.astimezone(ZoneInfo(zone)).isoformat(timespec="seconds") if moment else ""


# Participants share their windows.
_window_end = lru_cache(maxsize=4096)(_local)


def _who(record: Record, site: Site | None = None) -> Row:
    participant = record.participant
    return participant.study.code, (site or participant.site).code, participant.code


def _credited(record: Record, rows: Iterable[CodedClass | CodedCorrection | CodedGrade]) -> list[Group]:
    """Each with the site at which its form was given."""
    if not record.course.transfers:
        return [(_who(record), rows)]
    sites = {form.response.pk: record.site_of(form) for form in record.forms if form.response}
    return [(_who(record, sites.get(row.response_id) or record.site_on(row.date)), [row]) for row in rows]


def _described(event_of: Callable[[str], str], record: Record) -> list[tuple[Form, Row, tuple[object, ...]]]:
    who, moved = _who(record), record.course.transfers
    return [
        (
            form,
            (*(_who(record, record.site_of(form)) if moved else who), *_form(record, form)),
            _form_end(form, event_of(form.assessment.visit)),
        )
        for form in record.forms
    ]


def _form(record: Record, form: Form) -> Row:
    assessment, response, pack, on = form.assessment, form.response, form.pack, form.on
    occasion = (
        assessment.instrument,
        assessment.visit,
        occasion_of(assessment),
        form.week,
        on,
        record.study_day(on),
    )
    if not (response and pack):
        return (*occasion, "", assessment.status, *(None,) * 7, assessment.id, *(None,) * 5)
    return (
        *occasion,
        *(
            _local(response.answered_at, response.time_zone),
            assessment.status,
            response.mode,
            form.entered_by,
        ),
        *(form.definition.version, pack.version, pack.language, pack.stand_in, form.overlaps),
        *(assessment.id, response.id, response.surrogate_relationship, response.surrogate_reason),
        *(not lacks_time_stamp(response), _local(response.corrected_at, response.time_zone)),
    )


def _form_end(form: Form, event: str) -> tuple[object, ...]:
    response = form.response
    closed, refiled = (response.closed_without_send, bool(response.copy_of_id)) if response else (None, None)
    return closed, event, form.assessment.occurrence or None, refiled


def _answers(describe: _Describe, record: Record) -> Iterator[Group]:
    for form, about, end in describe(record):
        yield about, [answer + end for answer in form.answers]


def _scores(describe: _Describe, record: Record) -> Iterator[Group]:
    released = len(columns.SCORE)
    for form, about, end in describe(record):
        yield about, [score[:released] + end + score[released:] for score in form.scores]


def _participant(scope: Scope, with_arm: bool, record: Record) -> Iterator[Group]:
    each = record.participant
    details = (each.site.country, each.status, each.enrolled_on, each.day_one, each.time_zone, each.language)
    arm = [WITHHELD if record.arm is None else record.arm] if with_arm else []
    yield (
        _who(record),
        [(*details, each.consent_on, record.ended_on, *arm, *course_tables.course_cells(scope, record))],
    )


def _wide_table(scope: Scope, instrument: str, describe: _Describe) -> Table:
    newest_first = scope.definitions[instrument][::-1]
    items = list(dict.fromkeys(item.key for each in newest_first for item in each.items))
    scores = list(dict.fromkeys(score.name for each in newest_first for score in each.scores))
    # A study's own item or score may be called "site" or "mode", and `epro score` finds it by that name.
    own = [*items, *(f"score_{name}" if name in items else name for name in scores)]
    about, end = ([name_beside(name, own) for name in names] for names in (columns.FORM, columns.FORM_END))
    rows = partial(_wide, instrument, items, scores, describe)
    return Table(f"wide_{instrument}", (*about, *own, *end), rows)


def name_beside(name: str, own: Container[str]) -> str:
    """What a form's column is called in a table with these items and scores."""
    while name in own:
        name = f"form_{name}"
    return name


def _wide(
    instrument: str, items: list[str], scores: list[str], describe: _Describe, record: Record
) -> Iterator[Group]:
    """Completed forms only: `epro score` would score any other row, and count it as a diary day."""
    for form, about, end in describe(record):
        if form.assessment.instrument == instrument and form.assessment.status == _COMPLETED:
            answered = {answer.item: answer.text or answer.value for answer in form.answers}
            scored = {score.name: score.value for score in form.scores}
            yield about, [(*map(answered.get, items), *map(scored.get, scores), *end)]


def _weekly_scores(record: Record) -> Iterator[Group]:
    for results in record.results:
        baselines = {name: each.baseline and each.baseline.value for name, each in results.series.items()}
        for position, week in enumerate(results.weeks):
            days = (week.first, week.last, record.study_day(week.first), record.study_day(week.last))
            points = {name: series.points[position] for name, series in results.series.items()}
            rows = [
                (
                    *(name, point.value, point.why_empty, point.days_used, point.provisional),
                    *(point.is_baseline, baselines[name], point.change, point.unstamped),
                    *(point.closed_without_send, point.since_last),
                )
                for name, point in points.items()
            ]
            who = _who(record, record.site_on(week.last))
            yield (*who, results.definition.id, week.key, week.label, *days), rows


def _completion(describe: _Describe, record: Record) -> Iterator[Group]:
    for form, about, end in describe(record):
        assessment, response, zone = form.assessment, form.response, form.assessment.time_zone
        row = (
            *(assessment.kind, assessment.due_on),
            *(_window_end(assessment.opens_at, zone), _window_end(assessment.closes_at, zone), zone),
            _local(response.started_at, response.time_zone) if response else "",
            _local(response.entered_at, response.time_zone) if response else "",
            *(assessment.cause, form.reason),
            [answer.status for answer in form.answers].count("given") if form.answers else None,
            *end,
        )
        yield about, [row]


def _signatures(record: Record) -> Iterator[Group]:
    """Without the digest, which only this server can check."""
    rows = [(s.id, s.staff_id, s.name, s.meaning, s.at, s.valid) for s in record.signatures]
    yield _who(record), rows
