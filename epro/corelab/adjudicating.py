"""Deciding an interview on which no majority of graders agrees."""

from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from epro.audit.actors import Actor
from epro.corelab.cases import decide
from epro.corelab.grading import Withdrawn, check_class
from epro.corelab.models import GradingCase, Reading
from epro.corelab.results import standing_cases
from epro.errors import NotAllowed
from epro.studies.access import Right, sites_of
from epro.studies.changes import changing_participant
from epro.studies.models import Study


def cases_for(actor: Actor, study: Study) -> QuerySet[GradingCase]:
    """Never an interview that they held or graded, in whatever role they had then."""
    seen = Reading.objects.filter(response=OuterRef("response"), grader__in=[actor.id])
    cases = standing_cases().filter(participant__site__in=sites_of(actor, study, Right.ADJUDICATE))
    return cases.filter(~Exists(seen.exclude(graded_at=None))).exclude(response__entered_by=actor.id)


def disputes_for(actor: Actor, study: Study) -> QuerySet[GradingCase]:
    return cases_for(actor, study).filter(status=GradingCase.Status.DISPUTED).order_by("place", "code")


def adjudicate(*, actor: Actor, now: datetime, case: GradingCase, nyha_class: int) -> None:
    """Any class may be chosen, also one that no grader gave. Sending the same again changes nothing."""
    participant = case.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.ADJUDICATE) as trail:
        if actor.kind != "staff":
            raise NotAllowed("Only an adjudicator can decide this.")
        check_class(nyha_class)
        mine = case.final_classes.filter(superseded_at=None, adjudicator=actor.id, nyha_class=nyha_class)
        if disputed := disputes_for(actor, participant.study).filter(code=case.code).first():
            decide(trail, disputed, nyha_class, actor.id)
        elif not mine.exists():
            raise Withdrawn
