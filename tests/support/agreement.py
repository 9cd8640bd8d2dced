"""A study whose interviews are graded as a test says."""

from django.utils import timezone

from epro.corelab.assignment import deal
from epro.corelab.grading import grade
from epro.corelab.models import Reading
from epro.responses.entry.modes import Giving, Mode
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.interviews import at_enrolment


class Lab:
    def __init__(self):
        self.study = make_study(at_enrolment("nyha-interview", "nyha-class"))
        self.graders = [make_staff(self.study, Role.GRADER, site=None) for _ in range(3)]
        self.interviewer = make_staff(self.study, Role.INTERVIEWER, site=None)
        self.clinician = make_staff(self.study, Role.CLINICIAN, site=None)

    def rate(self, participant, given, assessment=None):
        how = {"actor": self.clinician.actor, "giving": Giving(Mode.RATING), "assessment": assessment}
        return complete_form(participant, "nyha-class", every=given, **how)

    def interview(self, participant, grades, assessment=None):
        how = {"actor": self.interviewer.actor, "giving": Giving(Mode.INTERVIEW), "assessment": assessment}
        response = complete_form(participant, "nyha-interview", **how)
        deal(study=self.study, now=timezone.now())
        # Into the order of their numbers on the page, which chance decides at the first deal.
        self.graders.sort(key=lambda grader: Reading.objects.filter(grader=grader).earliest("pk").pk)
        self.grade(response, grades)
        return response

    def grade(self, response, grades):
        """In the graders' order. Those beyond the end of `grades` leave it ungraded."""
        for grader, given in zip(self.graders, grades, strict=False):
            reading = response.readings.get(grader=grader, graded_at=None)
            grade(actor=grader.actor, now=timezone.now(), reading=reading, nyha_class=given)

    def case(self, site_class, grades, site="01"):
        """A new participant's interview."""
        participant = make_participant(self.study, site=site)
        if site_class:
            self.rate(participant, site_class)
        return self.interview(participant, grades)
