"""One snapshot of a study's answers and scores, as small plain objects that name nobody."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime

from epro.analysis.occasions import BASELINE as BASELINE
from epro.analysis.occasions import Occasion as Occasion
from epro.analysis.occasions import key_of_slot, nth_key
from epro.analysis.occasions import occasions_of as occasions_of
from epro.audit.actors import Actor
from epro.conduct.updates import settled_snapshot
from epro.exports.filters import Filters
from epro.exports.record_stream.records import Form, Record
from epro.exports.running import collecting_seldom, reported_records
from epro.exports.scope import Scope, scope_of
from epro.instruments.definition import Definition
from epro.instruments.exact import difference
from epro.responses.models import Assessment, Response
from epro.responses.scores.results import Point, Results
from epro.studies.access import Right
from epro.studies.models import Study

Progress = Callable[[int, int], None]
_COMPLETED = Response.Status.COMPLETED.value
_OVER = (Assessment.Status.MISSED.value, Assessment.Status.PARTIAL.value)


@dataclass(frozen=True, slots=True)
class Sheet:
    """One completed form or diary day, with the definition and language that it was given in."""

    definition: Definition
    on: date
    language: str
    # In the order of the definition's items: the code or number, or else the answer's status.
    cells: tuple[int | str, ...]
    # As stored, in the order of the definition's scores.
    stored: tuple[float | None, ...]
    stand_in: bool = False
    # The code and country of the site at which it was given, if the participant has since left that.
    former_site: tuple[str, str] | None = None

    @property
    def coded(self) -> dict[str, int | str]:
        return {item.key: cell for item, cell in zip(self.definition.items, self.cells, strict=True)}

    @property
    def answers(self) -> dict[str, int | None]:
        """As the scoring engine takes them."""
        return {key: cell if isinstance(cell, int) else None for key, cell in self.coded.items()}

    @property
    def scores(self) -> dict[str, float | None]:
        return {each.name: value for each, value in zip(self.definition.scores, self.stored, strict=True)}


@dataclass(frozen=True, slots=True)
class Observation:
    """One participant at one occasion that is over. It has no sheets if it was missed or never sent."""

    key: str
    # When it was answered or else due, and for a diary week its last day.
    on: date
    # The key of the visit that it belongs to, if any, with the number of any occurrence.
    visit: str
    # One form, or a diary week's days. At baseline, the last form completed on or before Day 1.
    sheets: tuple[Sheet, ...]
    # Only the scores that exist: weekly ones for a diary, and at baseline each score's own baseline.
    scores: dict[str, float]
    # From baseline, only after it.
    change: dict[str, float]
    # It is no follow-up: a baseline given after Day 1 or, with no Day 1, anything up to the first score.
    stands_in: bool = False


@dataclass(frozen=True, slots=True)
class Subject:
    site: str
    country: str
    language: str
    # Empty if none is allocated, and None if whoever asked may not see it.
    arm: str | None
    status: str
    ended_on: date | None
    day_one: date | None
    # By instrument and occasion key, baseline first and then by date. Unscheduled forms have their own keys.
    observed: dict[str, dict[str, Observation]]
    # The visit and class of each centrally graded interview, as observations with the one score `class`.
    central: tuple[Observation, ...] = ()
    cohort: str = ""
    # The coded ones that have a value, by key.
    details: Mapping[str, str] = field(default_factory=dict)
    # The protocol's settings. With no Day 1, their first score serves as the baseline.
    late_days: int = 0
    uses_day_one: bool = True

    def at(self, instrument: str, key: str) -> Observation | None:
        return self.observed.get(instrument, {}).get(key)

    def is_after_day_one(self, on: date) -> bool:
        return not self.uses_day_one or bool(self.day_one and on > self.day_one)

    def baseline(self, instrument: str, score: str) -> float | None:
        found = self.at(instrument, BASELINE)
        return found.scores.get(score) if found else None


@dataclass(frozen=True)
class Observed:
    # With the study, sites, every version of the definitions and the wording packs.
    scope: Scope
    # The latest version of each instrument that was read.
    definitions: dict[str, Definition]
    occasions: dict[str, list[Occasion]]
    subjects: list[Subject]
    # By id, the status of each who is not among the subjects because they never took part.
    left_out: Mapping[int, str] = field(default_factory=dict)


def observe(
    actor: Actor,
    now: datetime,
    study: Study,
    *,
    instruments: Iterable[str] = (),
    sites: Iterable[str] = (),
    progress: Progress | None = None,
) -> Observed:
    """Of the sites at which the actor may see totals. Naming no instruments, or no sites, means all."""
    filters = Filters(sites=tuple(sites), instruments=tuple(instruments))
    with settled_snapshot(study, now), collecting_seldom():
        scope = scope_of(actor, now, study, filters, Right.VIEW_TOTALS)
        stream = reported_records(scope, progress or (lambda done, total: None))
        subjects, left_out = [], {}
        for record in stream:
            if status := record.never_took_part:
                left_out[record.participant.pk] = status
            else:
                subjects.append(_subject(record))
        return Observed(
            scope,
            {instrument: versions[-1] for instrument, versions in scope.definitions.items()},
            {instrument: occasions_of(scope.study, instrument) for instrument in scope.definitions},
            subjects,
            left_out,
        )


def _subject(record: Record) -> Subject:
    participant, observed = record.participant, {}
    protocol = participant.study.protocol
    visits = {form.assessment.pk: _visit_of(form.assessment) for form in record.forms}
    for results in record.results:
        forms = [form for form in record.forms if form.assessment.instrument == results.definition.id]
        found = _weeks(record, results, forms) if results.definition.diary else _forms(record, results, forms)
        if not protocol.uses_day_one and results.definition.at_baseline:
            found = _from_the_first(found)
        observed[results.definition.id] = {
            each.key: each for each in sorted(found, key=lambda each: (each.key != BASELINE, each.on))
        }
    return Subject(
        site=participant.site.code,
        country=participant.site.country,
        language=participant.language,
        arm=record.arm,
        status=participant.status,
        ended_on=record.ended_on,
        day_one=participant.day_one,
        observed=observed,
        central=tuple(
            Observation("central", each.date, visits[each.assessment_id], (), {"class": each.nyha_class}, {})
            for each in record.central_classes.values()
            if each.nyha_class
        ),
        cohort=participant.cohort,
        details=record.course.details,
        late_days=protocol.late_baseline_days,
        uses_day_one=protocol.uses_day_one,
    )


def _visit_of(assessment: Assessment) -> str:
    return f"{assessment.visit}:{assessment.occurrence}" if assessment.occurrence else assessment.visit


def _from_the_first(observations: Iterable[Observation]) -> Iterator[Observation]:
    """For a study with no Day 1: each score's first value is its baseline."""
    firsts: dict[str, float] = {}
    baseline = None
    for each in sorted((each for each in observations if each.key != BASELINE), key=lambda each: each.on):
        change = {
            name: difference(value, firsts[name]) for name, value in each.scores.items() if name in firsts
        }
        stands_in = not firsts
        baseline = each if stands_in and each.scores else baseline
        firsts = each.scores | firsts
        yield replace(each, change=change, stands_in=stands_in)
    if baseline:
        yield replace(baseline, key=BASELINE, scores=firsts, change={}, stands_in=False)


def _sheet(record: Record, form: Form) -> Sheet | None:
    if not (form.response and form.pack and form.response.status == _COMPLETED):
        return None
    cells = tuple(each.status if each.value is None else each.value for each in form.answers)
    stored = tuple(each.value for each in form.scores)
    site = record.site_of(form)
    former = None if site.pk == record.participant.site_id else (site.code, site.country)
    return Sheet(form.definition, form.on, form.pack.language, cells, stored, form.pack.stand_in, former)


def _forms(record: Record, results: Results, forms: list[Form]) -> Iterator[Observation]:
    day_one, before = record.participant.day_one, []
    keys = _keys(form.assessment for form in forms)
    for form in forms:
        sheet = _sheet(record, form)
        if sheet or form.assessment.status in _OVER:
            late = any(each.is_baseline and each.late_baseline for each in form.scores)
            found = Observation(
                keys[form.assessment.pk],
                form.on,
                _visit_of(form.assessment),
                (sheet,) if sheet else (),
                {each.name: each.value for each in form.scores if each.value is not None},
                {each.name: each.change for each in form.scores if each.change is not None},
                stands_in=late and all(each.change is None for each in form.scores),
            )
            if found.stands_in or (day_one and form.on <= day_one):
                before.append(found)
            yield found
    if before and results.definition.at_baseline:
        last = ([each for each in before if each.sheets] or before)[-1]
        points = {name: series.baseline for name, series in results.series.items()}
        scores = {name: point.value for name, point in points.items() if point and point.value is not None}
        yield Observation(BASELINE, last.on, last.visit, last.sheets, scores, {})


def _keys(assessments: Iterable[Assessment]) -> dict[int, str]:
    """By id, the key of each one's occasion."""
    keys = {}
    times: Counter[str] = Counter()
    for each in sorted(assessments, key=lambda each: (each.due_on, each.occurrence)):
        if not each.occurrence:
            keys[each.pk] = key_of_slot(each.slot)
        elif each.status != Assessment.Status.CANCELLED:
            times[each.visit] += 1
            keys[each.pk] = nth_key(each.visit, times[each.visit])
    return keys


def _weeks(record: Record, results: Results, forms: list[Form]) -> Iterator[Observation]:
    days = {form.on: sheet for form in forms if (sheet := _sheet(record, form))}
    periods = record.participant.study.protocol.diaries
    # A period that is one week long and ends at a visit leads up to that visit.
    visits = {each.key: each.last.anchor for each in periods if each.first.anchor == each.last.anchor}
    visit_keys = {each.key for each in record.participant.study.protocol.visits}
    for place, week in enumerate(results.weeks):
        points: dict[str, Point] = {name: series.points[place] for name, series in results.series.items()}
        if any(point.provisional for point in points.values()):
            continue
        period, _, number = week.key.partition(":")
        single = number == "1" and not any(each.key == f"{period}:2" for each in results.weeks)
        leads_to = visits.get(period, "") if single else ""
        yield Observation(
            BASELINE if week.baseline else f"week:{week.key}",
            week.last,
            leads_to if leads_to in visit_keys else "",
            tuple(days[on] for on in week.dates if on in days),
            {name: point.value for name, point in points.items() if point.value is not None},
            {name: point.change for name, point in points.items() if point.change is not None},
        )
