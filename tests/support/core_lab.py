"""A study with blinded interviews, and the steps of grading them."""

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.corelab.assignment import deal_interviews
from epro.corelab.grading import grade
from epro.responses.entry.modes import Giving
from epro.responses.models import Response
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.interviews import at_enrolment


def graded_study(graders=3):
    study = make_study(at_enrolment("nyha-interview"))
    return study, [make_staff(study, Role.GRADER, site=None) for _ in range(graders)]


def interview(study, participant=None, *, actor=SYSTEM, **answers):
    """Completed and dealt. What `answers` leaves out is “rarely”, which conflicts with nothing."""
    giving = Giving(Response.Mode.TELEPHONE)
    participant = participant or make_participant(study)
    response = complete_form(participant, "nyha-interview", actor=actor, giving=giving, every=2, **answers)
    deal_interviews(now=timezone.now())
    return response


def waiting(response):
    return list(response.readings.filter(graded_at=None, superseded_at=None).order_by("grader_id"))


def give(response, *classes):
    """The graders who still have it, in the order of their appointment, give these."""
    readings = waiting(response)[: len(classes)]
    for reading, nyha_class in zip(readings, classes, strict=True):
        grade(actor=reading.grader.actor, now=timezone.now(), reading=reading, nyha_class=nyha_class)
    return readings
