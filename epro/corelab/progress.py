"""How far a study's grading has come, and what holds it up. Counts only: no class is read."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, Exists, Max, OuterRef, Q

from epro.corelab.assignment import interviews_of
from epro.corelab.models import FinalClass, GradingCase, Reading
from epro.corelab.results import standing_cases, standing_classes, standing_readings
from epro.corelab.roster import Roster, roster_of, seats_of
from epro.responses.models import Response
from epro.studies.access import Right
from epro.studies.models import Staff, Study

Status = GradingCase.Status


@dataclass(frozen=True)
class GraderProgress:
    name: str
    has_left: bool
    waiting: int = 0
    graded: int = 0
    repeats_waiting: int = 0
    repeats_graded: int = 0
    last_graded_at: datetime | None = None


@dataclass(frozen=True)
class Progress:
    wanted: int
    appointed: int
    graders: list[GraderProgress]
    interviews: int
    with_graders: int
    disputed: int
    by_majority: int
    by_adjudicator: int
    # Interviews that cannot go on until somebody is appointed.
    short_of_graders: int
    short_of_adjudicator: int


def ungraded_interviews(study: Study) -> int:
    """Completed, and with no final class."""
    decided = standing_classes().filter(response=OuterRef("pk"))
    return interviews_of(study).filter(~Exists(decided), status=Response.Status.COMPLETED).count()


def progress_of(study: Study) -> Progress:
    roster = roster_of(study)
    adjudicators = Roster(1, seats_of(study, Right.ADJUDICATE))
    undecided = standing_cases().filter(participant__study=study).exclude(status=Status.DECIDED)
    graded_by: dict[int, set[int]] = defaultdict(set)
    graded = Reading.objects.filter(case__in=undecided).exclude(graded_at=None)
    for case_id, grader_id in graded.values_list("case_id", "grader_id"):
        graded_by[case_id].add(grader_id)
    disputed = short_of_graders = short_of_adjudicator = 0
    for case in undecided.select_related("response__participant"):
        done = graded_by[case.pk]
        if case.status == Status.DISPUTED:
            disputed += 1
            short_of_adjudicator += not (adjudicators.graders_for(case.response) - done)
        else:
            short_of_graders += len(roster.graders_for(case.response) | done) < roster.wanted
    finals = standing_classes().filter(participant__study=study).order_by()
    decided = dict(finals.values_list("decided_by").annotate(Count("pk")))
    interviews = interviews_of(study).filter(status=Response.Status.COMPLETED).count()
    appointed = {grader for grader, _ in roster.seats}
    return Progress(
        wanted=roster.wanted,
        appointed=len(appointed),
        graders=_by_grader(study, appointed),
        interviews=interviews,
        with_graders=interviews - disputed - sum(decided.values()),
        disputed=disputed,
        by_majority=decided.get(FinalClass.Decided.MAJORITY, 0),
        by_adjudicator=decided.get(FinalClass.Decided.ADJUDICATOR, 0),
        short_of_graders=short_of_graders,
        short_of_adjudicator=short_of_adjudicator,
    )


def _by_grader(study: Study, appointed: set[int]) -> list[GraderProgress]:
    first, waiting = Q(round=Reading.Round.FIRST), Q(graded_at=None)
    readings = standing_readings().filter(participant__study=study)
    rows = readings.values("grader_id").annotate(
        waiting=Count("pk", filter=first & waiting),
        graded=Count("pk", filter=first & ~waiting),
        repeats_waiting=Count("pk", filter=~first & waiting),
        repeats_graded=Count("pk", filter=~first & ~waiting),
        last_graded_at=Max("graded_at"),
    )
    counts: dict[int, dict[str, Any]] = {row["grader_id"]: dict(row) for row in rows}
    for row in counts.values():
        del row["grader_id"]
    return [
        GraderProgress(staff.name, staff.pk not in appointed, **counts.get(staff.pk, {}))
        for staff in Staff.objects.filter(pk__in={0, *appointed, *counts}).order_by("name", "pk")
    ]
