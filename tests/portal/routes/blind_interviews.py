from epro.studies.models import Role
from tests.support.interviews import add_builtin, extra_form

_NAMES = ("interviews_due", "blind_interview", "blind_interview_question", "blind_interview_review")
ROUTES = {name: {Role.INTERVIEWER} for name in (*_NAMES, "report_unblinded", "correct_interview")}


def values(study, participant):
    add_builtin(study, "nyha-interview")
    return {"assessment": extra_form(participant, "nyha-interview").pk, "mode": "telephone", "item": "q1a"}
