"""The `adam` format: ADQS, with each score's baseline, change and responder flags."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from epro.conduct.course.unreached import reached
from epro.exports.cdisc.choices import choices_of
from epro.exports.cdisc.codes import Place, Term, terms_of
from epro.exports.cdisc.dataset import Dataset, Layout, Row, Variable
from epro.exports.cdisc.files import write_files
from epro.exports.cdisc.subjects import SITEID, STUDYID, USUBJID, arm_of, flag, subject_of
from epro.exports.cdisc.text import LONGEST_LABEL, LONGEST_NAME, pieces, plain, unused
from epro.exports.cdisc.visits import Visits
from epro.exports.record_stream.records import Form, Record
from epro.exports.scope import Scope
from epro.responses.scores.results import Point, Series
from epro.studies.models import Participant
from epro.tables.writing import as_text, write_csv

ADQS = Layout(
    "ADQS",
    "Questionnaire Scores Analysis Dataset",
    ("STUDYID", "USUBJID", "PARAMCD", "ADT", "ASEQ"),
    (
        *(STUDYID, USUBJID, SITEID),
        Variable("ASEQ", "Analysis Sequence Number", "integer"),
        Variable("TRTP", "Planned Treatment"),
        Variable("PARCAT1", "Parameter Category 1"),
        Variable("PARAMCD", "Parameter Code"),
        Variable("PARAM", "Parameter"),
        Variable("AVISITN", "Analysis Visit (N)", "integer"),
        Variable("AVISIT", "Analysis Visit"),
        Variable("ADT", "Analysis Date", "day"),
        Variable("ADY", "Analysis Relative Day", "integer"),
        Variable("AVAL", "Analysis Value", "float"),
        Variable("ABLFL", "Baseline Record Flag"),
        Variable("BASE", "Baseline Value", "float"),
        Variable("CHG", "Change from Baseline", "float"),
        Variable("PCHG", "Percent Change from Baseline", "float"),
        Variable("CRIT1", "Analysis Criterion 1"),
        Variable("CRIT1FL", "Criterion 1 Evaluation Result Flag"),
        Variable("CRIT2", "Analysis Criterion 2"),
        Variable("CRIT2FL", "Criterion 2 Evaluation Result Flag"),
        Variable("AREASND", "Reason Analysis Value Is Null"),
        Variable("DAYSUSED", "Diary Days in the Weekly Score", "integer"),
        Variable("IMPUTFL", "Imputed Score Flag"),
        Variable("PROVFL", "Diary Week Still Running Flag"),
        Variable("OVERLPFL", "Overlapping Recall Period Flag"),
        Variable("STNDINFL", "Stand-In Wording Flag"),
        Variable("QSGRPID", "Group ID"),
        Variable("DECIDBY", "How the Central Class Was Decided"),
        Variable("UNBLNDFL", "Interviewer Unblinded Flag"),
        Variable("LATEBLFL", "Baseline Is After Day 1 Flag"),
        Variable("CHGLAST", "Change from the Previous Value", "float"),
        Variable("ENRLFL", "Enrolled Population Flag"),
        Variable("COHORT", "Cohort"),
        Variable("GIVENAT", "Site at Which It Was Given"),
        Variable("COPYFL", "Refiled Copy Flag"),
    ),
)


# No score can have this name.
_CENTRAL = "central class"


class _Value(NamedTuple):
    place: Place
    visit: tuple[int, str]
    point: Point
    baseline: float | None
    series: Series | None
    stand_in: bool
    group: str = ""
    decided_by: str = ""
    unblinded: bool = False
    form: Form | None = None
    late_baseline: bool = False


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    terms = terms_of(scope.definitions, choices_of(scope.study, scope.cut))
    _add_central_terms(scope, terms)
    visits = Visits(scope.study.protocol)
    with Dataset(ADQS, folder) as adqs:
        for record in records:
            who = (scope.study.code, subject_of(record), record.participant.site.code)
            values = [
                *_of_forms(record, visits),
                *_of_weeks(scope, record, visits),
                *_of_core_lab(record, visits),
            ]
            values.sort(key=lambda each: (terms[each.place].code, each.point.on))
            rows, population = [], _population(scope, record)
            for number, value in enumerate(values, 1):
                term = terms[value.place]
                about = (*who, number, arm_of(record), term.category, term.code, term.name)
                rows.append((*about, *_analysis(record, value), *_course(record, value, population)))
            adqs.add(rows)
        with (folder / "adqs.csv").open("x", encoding="ascii", newline="") as stream:
            count = write_csv(
                stream, [each.name for each in ADQS.variables], chain.from_iterable(adqs.batches())
            )
        return write_files(scope, adqs, folder) | {"adqs.csv": count}


def _of_forms(record: Record, visits: Visits) -> Iterator[_Value]:
    series = {(each.definition.id, name): one for each in record.results for name, one in each.series.items()}
    late = {key for key, each in series.items() if each.baseline and each.baseline.late_baseline}
    for form in record.forms:
        instrument, stand_in = form.definition.id, bool(form.pack and form.pack.stand_in)
        for score in form.scores:
            over_time = series.get((instrument, score.name))
            # A missed form has a baseline too. A diary's belongs to its weeks.
            baseline = _baseline(over_time) if over_time and not form.definition.diary else None
            yield _Value(
                (instrument, "score", score.name),
                visits.of(form.assessment),
                Point(
                    label=form.assessment.label,
                    on=form.on,
                    value=score.value,
                    why_empty=score.reason,
                    imputed=score.imputed,
                    is_baseline=score.is_baseline,
                    change=score.change,
                    overlaps=form.overlaps,
                    since_last=score.since_last,
                ),
                baseline,
                over_time,
                stand_in,
                str(form.assessment.pk),
                form=form,
                late_baseline=(instrument, score.name) in late,
            )


def _add_central_terms(scope: Scope, terms: dict[Place, Term]) -> None:
    for instrument in scope.interviews:
        code = unused("NYHACEN", {each.code for each in terms.values()}, LONGEST_NAME)
        name = unused("NYHA Class by Central Grading", {each.name for each in terms.values()}, LONGEST_LABEL)
        category = next(each.category for each in terms.values() if each.place[0] == instrument)
        place: Place = (instrument, "score", _CENTRAL)
        terms[place] = Term(place, name, code, name, category)


def _of_core_lab(record: Record, visits: Visits) -> Iterator[_Value]:
    day_one, classes = record.participant.day_one, record.central_classes.values()
    late = {each.instrument for each in classes if each.is_baseline and day_one and each.date > day_one}
    for form in record.forms:
        if form.response and (each := record.central_classes.get(form.response.pk)):
            yield _Value(
                (each.instrument, "score", _CENTRAL),
                visits.of(form.assessment),
                Point(
                    label=each.occasion,
                    on=each.date,
                    value=each.nyha_class,
                    why_empty=each.reason,
                    is_baseline=each.is_baseline,
                    change=each.change,
                ),
                each.baseline,
                None,
                bool(form.pack and form.pack.stand_in),
                str(each.assessment_id),
                each.decided_by,
                each.unblinded,
                form,
                each.instrument in late,
            )


def _of_weeks(scope: Scope, record: Record, visits: Visits) -> Iterator[_Value]:
    for results in record.results:
        stand_in = {each.answered_on for each in results.responses if scope.packs[each.pack_id].stand_in}
        for name, series in results.series.items():
            baseline = _baseline(series)
            for point in series.points:
                if week := point.week:
                    place: Place = (results.definition.id, "weekly", name)
                    marked = not stand_in.isdisjoint(week.dates)
                    yield _Value(place, visits.of_week(week), point, baseline, series, marked)


def _baseline(series: Series) -> float | None:
    return point.value if (point := series.baseline) else None


def _analysis(record: Record, value: _Value) -> Row:
    point, baseline = value.point, value.baseline
    percent = 100 * point.change / baseline if baseline and point.change is not None else None
    return (
        *(*value.visit, point.on, record.study_day(point.on), point.value),
        *(flag(point.is_baseline and point.value is not None), baseline, point.change, percent),
        *_criterion(value, "better"),
        *_criterion(value, "worse"),
        *(pieces(plain(point.why_empty).upper())[0], point.days_used),
        *map(flag, (point.imputed, point.provisional, point.overlaps, value.stand_in)),
        *(value.group, value.decided_by.upper(), flag(value.unblinded)),
    )


def _population(scope: Scope, record: Record) -> Row:
    participant = record.participant
    # Someone who pauses or leaves during screening has not got past it.
    phases = [each.status for each in record.course.standing_statuses if each.status in Participant.ANSWERING]
    started = reached(participant.day_one, participant.today(scope.cut))
    screening = phases[-1:] == [Participant.Status.SCREENING] and not started
    enrolled = not record.never_took_part and not screening
    return "Y" if enrolled else "N", pieces(plain(participant.cohort))[0]


def _course(record: Record, value: _Value, population: Row) -> Row:
    form = value.form
    return (
        *(flag(value.late_baseline), value.point.since_last, *population),
        (record.site_of(form) if form else record.site_on(value.point.on)).code,
        flag(form and form.response and form.response.copy_of_id),
    )


def _criterion(value: _Value, direction: str) -> tuple[str, str]:
    """Null, not N, where there is no change to judge or no threshold to judge it by."""
    series, change = value.series, value.point.change
    if not series or series.threshold is None or change is None:
        return "", ""
    met = series.direction(change) == direction and series.is_meaningful(change)
    return (
        f"{direction.capitalize()} than baseline by {as_text(series.threshold)} or more",
        "Y" if met else "N",
    )
