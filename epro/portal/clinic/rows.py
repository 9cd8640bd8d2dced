"""The rows of the clinic list, read with the same number of queries however many there are."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, partial
from typing import TypeVar

from django.db.models import Prefetch

from epro.display.scores import scale_text
from epro.instruments.definition import Definition
from epro.instruments.wording import Wording
from epro.portal.base.scopes import StudyScope
from epro.portal.care.alert_rows import AlertRow, alert_rows
from epro.portal.care.scores import Figure
from epro.responses.blinding import results_for
from epro.responses.models import Alert, Assessment, Response, Score
from epro.responses.scores.results import Results, results_from
from epro.schedule.protocol import Event, Protocol
from epro.studies.access import Right, sites_of
from epro.studies.models import Occurrence, Participant, Study
from epro.studies.questionnaires import definitions_of, main_pack

Status = Assessment.Status
_Row = TypeVar("_Row", Assessment, Response)


@dataclass(frozen=True)
class Form:
    """One of an appointment's forms."""

    definition: Definition
    assessment: Assessment
    # A status, by the clock rather than by the last background run.
    state: str
    response: Response | None
    # Its main score, if it is answered and the reader may see it.
    figure: Figure | None
    # Until it is answered, the last score that there is.
    earlier: Figure | None

    @property
    def scale(self) -> str:
        if not (shown := self.figure or self.earlier):
            return ""
        return f"{self.definition.short_name}, {shown.series.score.label}: {scale_text(shown.series)}."


@dataclass(frozen=True)
class Row:
    occurrence: Occurrence
    event: Event
    name: str
    forms: list[Form]
    alerts: list[AlertRow]
    may_manage: bool

    @property
    def has_answered(self) -> bool:
        own = [form for form in self.forms if form.definition.respondent == "patient"]
        return bool(own) and all(form.response for form in own)


def clinic_rows(scope: StudyScope, occurrences: list[Occurrence]) -> list[Row]:
    if not occurrences:
        return []
    study, people = scope.study, {each.participant_id for each in occurrences}
    definitions = {key: each for key, each in definitions_of(study).items() if not each.diary}
    theirs = {"participant__in": people, "instrument__in": list(definitions)}
    assessments = _by_participant(Assessment.objects.filter(**theirs).order_by("due_on", "position", "pk"))
    completed = _by_participant(
        Response.objects.filter(**theirs, status=Response.Status.COMPLETED)
        .select_related("assessment")
        .prefetch_related(
            "pack__questionnaire",
            Prefetch("scores", Score.objects.filter(replaced_at=None), "current_scores"),
        )
    )
    names = dict(
        Participant.objects.filter(pk__in=people).values_list("pk", scope.reader.identity_column("name"))
    )
    managed = set(sites_of(scope.actor, study, Right.MANAGE_PARTICIPANTS).values_list("pk", flat=True))
    if study.status == Study.Status.LOCKED:
        managed.clear()
    alerts, english, rows = _open_alerts(scope, people), cache(partial(_wording, study)), []
    for occurrence in occurrences:
        participant = occurrence.participant
        participant.study = study
        results = results_from(
            participant,
            scope.now,
            definitions=definitions,
            assessments=assessments[participant.pk],
            completed=completed[participant.pk],
            english=english,
        )
        readable = {each.definition.id: each for each in results_for(scope.reader, results)}
        forms = [
            _form(each, readable[each.instrument], occurrence.on, scope.now)
            for each in assessments[participant.pk]
            if _is_for(occurrence, each, study.protocol)
        ]
        event, name = study.protocol.event(occurrence.event), names[participant.pk] or ""
        rows.append(
            Row(occurrence, event, name, forms, alerts[participant.pk], participant.site_id in managed)
        )
    return rows


def _by_participant(rows: Iterable[_Row]) -> dict[int, list[_Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row.participant_id].append(row)
    return found


def _wording(study: Study, instrument: str) -> Wording | None:
    return pack.wording if (pack := main_pack(study, instrument)) else None


def _open_alerts(scope: StudyScope, people: set[int]) -> dict[int, list[AlertRow]]:
    alerts = Alert.objects.filter(participant__in=people, status=Alert.Status.OPEN)
    found = defaultdict(list)
    for row in alert_rows(scope, list(alerts.select_related("participant").order_by("pk"))):
        found[row.alert.participant_id].append(row)
    return found


def _is_for(occurrence: Occurrence, assessment: Assessment, protocol: Protocol) -> bool:
    """A follow-up that opens only after the appointment is no part of it."""
    visit = next((each for each in protocol.visits if each.key == assessment.visit), None)
    if not visit or assessment.status == Status.CANCELLED:
        return False
    if protocol.root_of(visit.due) != occurrence.event or assessment.occurrence not in (0, occurrence.number):
        return False
    chain = [visit, *protocol.leading_to(visit.due)]
    return sum(each.due.usual_days for each in chain) <= visit.days_before


def _form(assessment: Assessment, results: Results, on: date, now: datetime) -> Form:
    response = next((each for each in results.responses if each.assessment_id == assessment.pk), None)
    figure = earlier = None
    if series := results.headline:
        if response:
            figure = next(Figure(series, each) for each in series.points if each.response == response)
        elif before := [each for each in series.points if each.value is not None and each.on <= on]:
            earlier = Figure(series, before[-1])
    return Form(results.definition, assessment, _state(assessment, now), response, figure, earlier)


def _state(assessment: Assessment, now: datetime) -> str:
    if assessment.status not in Assessment.UNSTARTED:
        return assessment.status
    if assessment.opens_at >= assessment.closes_at:
        return "held"
    if now >= assessment.closes_at:
        return Status.MISSED
    return Status.OPEN if now >= assessment.opens_at else Status.UPCOMING
