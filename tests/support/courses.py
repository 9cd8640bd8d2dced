"""A trial in which events, transfers and slips all happen. Every KCCQ-12 scores 0, 50 or 100."""

from datetime import date
from types import SimpleNamespace

from epro.audit.actors import SYSTEM
from epro.conduct.events import cancel_event, record_event
from epro.conduct.participation import change_status
from epro.conduct.transfers import correct_site, transfer
from epro.conduct.windows import advance_windows
from epro.responses.review.record_digest import record_digest
from epro.responses.review.refiling import refile_response
from epro.responses.review.signing import sign_record
from epro.schedule.details import Detail
from epro.studies.codes import correct_code
from epro.studies.details import set_details
from epro.studies.models import Role
from tests.support.builders import PASSWORD, complete_form, make_participant, make_staff, make_study, utc
from tests.support.clinic import scoring
from tests.support.events import trial_with_events

DAY_ONE = date(2026, 3, 2)
CUT, NOW = utc("2026-03-31 12:00"), utc("2026-04-05 12:00")
HOSPITAL_NUMBER = "H-4471"
DETAILS = (
    Detail(key="sex", name="Sex", kind="choice", choices=("Female", "Male")),
    Detail(key="age", name="Age", kind="number"),
    Detail(key="mrn", name="Hospital number", kind="text", identifying=True),
)


def on(day, actor=SYSTEM):
    return {"actor": actor, "now": utc(f"2026-{day} 12:00")}


def answer(participant, day, visit, score, occurrence=0):
    form = participant.assessments.get(visit=visit, occurrence=occurrence)
    return complete_form(participant, "kccq-12", now=on(day)["now"], assessment=form, **scoring(score))


def _protocol():
    protocol = trial_with_events(details=DETAILS, late_baseline_days=3, arms=("Verum", "Placebo"))
    baseline, *others = protocol.visits
    return protocol.model_copy(update={"visits": (baseline.model_copy(update={"days_after": 3}), *others)})


def until_the_cut():
    """All at site 01.

    Ada, 01-001, scores 50, then 0 and 100 after two stays that are entered in the wrong order, then 100.
    Bo, 01-002, has a late baseline of 0, then 50.
    Cy, 01-003, fails screening and is screened again as 01-005. Di, 01-004, is enrolled in error,
    and her baseline of 100 is refiled under 01-005, who then scores 50.
    """
    start = on("03-02")
    study = make_study(_protocol(), now=start["now"])

    def enrol(**more):
        return make_participant(study, now=start["now"], **{"day_one": DAY_ONE, "cohort": "Main"} | more)

    ada = enrol(cohort="Extension", details={"sex": "Female", "age": "67", "mrn": HOSPITAL_NUMBER})
    bo, cy, di = enrol(details={"sex": "Male", "age": "71.5"}), enrol(day_one=None), enrol()
    change_status(**start, participant=cy, status="screen_failure", on=DAY_ONE, ground="criteria_not_met")
    again = enrol(screened_before=cy)
    answer(ada, "03-02", "baseline", 50)
    misfiled = answer(di, "03-02", "baseline", 100)
    right, coordinator = again.assessments.get(visit="baseline"), make_staff(study).actor
    refile_response(**on("03-02", coordinator), response=misfiled, to=right, reason="Wrong tablet")
    answer(bo, "03-03", "baseline", 0)
    for day in (20, 10, 15):
        stay = record_event(**on("03-20"), participant=ada, event="stay", on=date(2026, 3, day))
    cancel_event(**on("03-20"), occurrence=stay, reason="Entered twice")
    answer(ada, "03-20", "after_stay", 0, occurrence=2)
    answer(ada, "03-21", "after_stay", 100, occurrence=1)
    for person, score in ((ada, 100), (bo, 50), (di, 0), (again, 50)):
        answer(person, "03-30", "week4", score)
    change_status(
        **on("03-30"), participant=di, status="enrolled_in_error", on=date(2026, 3, 30), ground="no_consent"
    )
    signer = on("03-30", make_staff(study, Role.CLINICIAN).actor)
    for person in (ada, again):
        sign_record(**signer, participant=person, password=PASSWORD, digest=record_digest(person))
    advance_windows(now=CUT)
    return SimpleNamespace(study=study, ada=ada, bo=bo, again=again, coordinator=coordinator)


def after_the_cut(trial):
    """Ada becomes 02-009 at site 02, and ends treatment there with 50. Bo was at site 02 all along."""
    by, west = on("04-01"), trial.study.sites.get(code="02")
    correct_code(**by, participant=trial.ada, code="02-009", reason="Mistyped")
    transfer(**by, participant=trial.ada, site=west, on=date(2026, 4, 1), reason="Moved house")
    set_details(**by, participant=trial.ada, values={"age": "68"}, reason="Misread")
    correct_site(**by, participant=trial.bo, site=west, reason="Wrong site")
    record_event(**on("04-02"), participant=trial.ada, event="eot", on=date(2026, 4, 2))
    answer(trial.ada, "04-02", "eot_visit", 50)
    advance_windows(now=NOW)
    return trial


def eventful_trial():
    return after_the_cut(until_the_cut())
