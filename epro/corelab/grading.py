"""What a grader does: take the next worksheet, give it a class, and mend a slip."""

from datetime import datetime

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.corelab.cases import settle
from epro.corelab.models import CLASSES, Reading
from epro.corelab.results import standing_readings
from epro.errors import NotAllowed, Refused
from epro.studies.access import Right, sites_of
from epro.studies.changes import changing_participant
from epro.studies.models import Study


class Withdrawn(Refused):
    """It gives no cause, which would say something about the interview."""

    def __init__(self) -> None:
        super().__init__("That worksheet no longer needs your class, so nothing was saved.")


def readings_of(actor: Actor, study: Study) -> QuerySet[Reading]:
    return Reading.objects.filter(
        grader__in=[actor.id], participant__site__in=sites_of(actor, study, Right.GRADE)
    )


def queue_of(actor: Actor, study: Study) -> QuerySet[Reading]:
    return (readings_of(actor, study) & standing_readings()).filter(graded_at=None).order_by("place", "code")


def last_grade(actor: Actor, study: Study) -> Reading | None:
    return readings_of(actor, study).exclude(graded_at=None).order_by("-graded_at", "-place").first()


def check_class(nyha_class: int) -> None:
    if nyha_class not in CLASSES:
        raise Refused("Choose a class from I to IV.")


def grade(*, actor: Actor, now: datetime, reading: Reading, nyha_class: int) -> None:
    """Sending the same class again changes nothing."""
    with changing_participant(reading.participant, actor=actor, now=now, right=Right.GRADE) as trail:
        _check(actor, reading, nyha_class)
        if reading.nyha_class == nyha_class:
            return
        if reading.nyha_class:
            given = CLASSES[reading.nyha_class]
            raise Refused(f"You had already graded {reading.code} as class {given}, and that stands.")
        trail.change("reading.graded", reading, nyha_class=nyha_class, graded_at=now)
        if reading.round == Reading.Round.FIRST:
            settle(trail, reading.case)


def mend_grade(*, actor: Actor, now: datetime, reading: Reading, nyha_class: int) -> None:
    """Allowed even after adjudication: a refusal would tell the grader that the others disagreed."""
    participant = reading.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.GRADE) as trail:
        _check(actor, reading, nyha_class)
        if reading != last_grade(actor, participant.study):
            raise Refused("Only your last grade can be changed.")
        if reading.nyha_class != nyha_class:
            trail.change("reading.mended", reading, nyha_class=nyha_class, mended_at=now)
            if reading.round == Reading.Round.FIRST:
                settle(trail, reading.case)


def _check(actor: Actor, reading: Reading, nyha_class: int) -> None:
    reading.refresh_from_db()
    if actor.kind != "staff" or actor.id != reading.grader_id:
        raise NotAllowed("This worksheet is another grader's.")
    check_class(nyha_class)
    if not standing_readings().filter(pk=reading.pk).exists():
        raise Withdrawn
