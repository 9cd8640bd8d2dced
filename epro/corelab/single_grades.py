"""The rule for who may see the grades of individual graders."""

from epro.audit.actors import Actor
from epro.studies.models import Study
from epro.studies.reader import reader_of

# The audited records that hold a grade, or a code under which an interview is graded.
GRADING_RECORDS = ("reading", "gradingcase")


def sees_single_grades(actor: Actor, study: Study) -> bool:
    """Not the staff of any site: they know the treatment, and could tell a grader whose code is whose."""
    return reader_of(actor, study).single_grades
