"""Assigning interviews to graders. It is safe to repeat, and to run in several places at once."""

import secrets
from collections import Counter
from contextlib import suppress
from datetime import datetime

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from epro.audit.actors import SYSTEM
from epro.audit.trail import Trail
from epro.corelab.cases import assign, first_readings, open_case, settle, supersede, take_back
from epro.corelab.models import DealtRoster, GradingCase, Reading, standing
from epro.corelab.roster import Roster, roster_of
from epro.responses.models import Response
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.models import Questionnaire, Study, WordingPack


def blinded_questionnaires() -> QuerySet[Questionnaire]:
    """Asked of the stored document, so that no definition has to be fetched and parsed."""
    return Questionnaire.objects.filter(document__contains='"respondent":"blinded_interviewer"')


def interviews_of(study: Study) -> QuerySet[Response]:
    packs = WordingPack.objects.filter(questionnaire__in=blinded_questionnaires().filter(study=study))
    return Response.objects.filter(pack__in=list(packs.values_list("pk", flat=True)))


def deal_interviews(*, now: datetime) -> None:
    studies = Study.objects.filter(pk__in=blinded_questionnaires().values("study_id"))
    for study in studies.exclude(status=Study.Status.LOCKED):
        with suppress(StudyLocked):
            deal(study=study, now=now)


def deal(*, study: Study, now: datetime) -> None:
    """Sends out new interviews and withdraws changed ones. If the graders changed, shares out afresh."""
    roster = roster_of(study)
    due = _changed_interviews(study)
    if not DealtRoster.objects.filter(study=study, roster=repr(roster)).exists():
        due |= _unfinished_interviews(study)
    elif not due:
        return
    loads = _loads(study)
    for pk in sorted(due):
        response = Response.objects.select_related("participant").get(pk=pk)
        participant = response.participant
        with changing_participant(participant, actor=SYSTEM, now=now, right=None) as trail:
            response.refresh_from_db()
            response.participant = participant
            if case := _current_case(trail, response):
                _seat(trail, case, roster, loads)
    # The roster that was used, not today's: a change made meanwhile is then noticed next time.
    DealtRoster.objects.update_or_create(study=study, defaults={"roster": repr(roster)})


def _changed_interviews(study: Study) -> set[int]:
    current = GradingCase.objects.filter(superseded_at=None)
    has_case = Exists(current.filter(response=OuterRef("pk")))
    completed = Q(status=Response.Status.COMPLETED)
    altered = ~completed | Q(corrected_at__isnull=False)
    new = interviews_of(study).filter(completed, ~has_case).values_list("pk", flat=True)
    stale = current.filter(response__in=interviews_of(study).filter(altered)).exclude(standing())
    return {*new, *stale.values_list("response_id", flat=True)}


def _unfinished_interviews(study: Study) -> set[int]:
    current = {"participant__study": study, "superseded_at": None}
    cases = GradingCase.objects.filter(status=GradingCase.Status.GRADING, **current)
    readings = Reading.objects.filter(graded_at=None, **current)
    return {*cases.values_list("response_id", flat=True), *readings.values_list("response_id", flat=True)}


def _loads(study: Study) -> Counter[int]:
    """First readings by grader, graded or not, so that being quick does not earn more."""
    readings = Reading.objects.filter(participant__study=study, round=Reading.Round.FIRST, superseded_at=None)
    return Counter(dict(readings.values_list("grader_id").annotate(Count("pk"))))


def _current_case(trail: Trail, response: Response) -> GradingCase | None:
    case = response.grading_cases.filter(superseded_at=None).first()
    completed = response.status == Response.Status.COMPLETED
    if case and not (completed and case.corrected_at == response.corrected_at):
        supersede(trail, case)
        case = None
    return (case or open_case(trail, response)) if completed else None


def _seat(trail: Trail, case: GradingCase, roster: Roster, loads: Counter[int]) -> None:
    graders = roster.graders_for(case.response)
    repeats = case.readings.filter(round=Reading.Round.REPEAT, graded_at=None, superseded_at=None)
    for repeat in repeats.exclude(grader__in=graders):
        take_back(trail, repeat)
    if case.status != GradingCase.Status.GRADING:
        return
    readings = first_readings(case)
    done = {each.grader_id for each in readings if each.graded_at}
    waiting = {each.grader_id: each for each in readings if not each.graded_at}
    loads.subtract(waiting.keys())
    # The least loaded get it. On a tie, whoever has it keeps it, and otherwise chance decides.
    ranked = sorted(graders - done, key=lambda each: (loads[each], each not in waiting, secrets.randbits(32)))
    chosen = ranked[: max(roster.wanted - len(done), 0)]
    loads.update(chosen)
    for grader, reading in waiting.items():
        if grader not in chosen:
            take_back(trail, reading)
    for grader in chosen:
        if grader not in waiting:
            assign(trail, case, grader)
    if not chosen:
        settle(trail, case)
