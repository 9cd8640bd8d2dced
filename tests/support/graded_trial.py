"""One participant whose interviews are at each stage of central grading."""

from datetime import date
from types import SimpleNamespace

from epro.corelab.adjudicating import adjudicate
from epro.corelab.assignment import deal
from epro.corelab.grading import grade
from epro.responses.entry.modes import Giving, Mode
from epro.responses.unblinding import report_unblinding
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

VISITS = {"Baseline": (1, "2026-03-02"), "Week 4": (29, "2026-03-30"), "Week 8": (57, "2026-04-27")}
NOW = "2026-04-27 18:00"


def graded_trial():
    """Each interview is at 10:00 UTC, and is graded at 12:00.

    Baseline: grades 3, 3, 2, so III by majority. The site gave its class.
    Week 4: grades 1, 2, 3, and II by the adjudicator. The site missed its class.
    Week 8: no class from either yet. The interviewer reported at 13:00 that they were unblinded during it.
    """
    start, forms = utc("2026-03-02 09:00"), ("nyha-interview", "nyha-class")
    visits = tuple(
        Visit(key=name.lower().replace(" ", ""), name=name, due=Offset(day=day), forms=forms)
        for name, (day, _) in VISITS.items()
    )
    study = make_study(Protocol(visits=visits), now=start)
    participant = make_participant(study, now=start, day_one=date(2026, 3, 2))
    interviewer, clinician = make_staff(study, Role.INTERVIEWER), make_staff(study, Role.CLINICIAN)
    graders = [make_staff(study, Role.GRADER, site=None) for _ in range(3)]
    adjudicator = make_staff(study, Role.ADJUDICATOR, site=None)
    asking = {"actor": interviewer.actor, "giving": Giving(Mode.INTERVIEW), "every": 2, "q1a": 3}
    interviews = []
    for (_, on), grades in zip(VISITS.values(), [(3, 3, 2), (1, 2, 3), ()], strict=True):
        interviews.append(complete_form(participant, "nyha-interview", now=utc(f"{on} 10:00"), **asking))
        noon = utc(f"{on} 12:00")
        deal(study=study, now=noon)
        for grader, given in zip(graders, grades, strict=False):
            reading = interviews[-1].readings.get(grader=grader)
            grade(actor=grader.actor, now=noon, reading=reading, nyha_class=given)
        if len(interviews) == 1:
            rating = {"actor": clinician.actor, "giving": Giving(Mode.RATING), "every": 4}
            complete_form(participant, "nyha-class", now=noon, **rating)
        if len(interviews) == 2:
            case = interviews[-1].grading_cases.get()
            adjudicate(actor=adjudicator.actor, now=noon, case=case, nyha_class=2)
    why = {"ground": "participant", "timing": "during", "assessment": interviews[-1].assessment}
    report_unblinding(actor=interviewer.actor, now=utc("2026-04-27 13:00"), **why)
    return SimpleNamespace(study=study, participant=participant, clinician=clinician, interviews=interviews)
