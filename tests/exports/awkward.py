"""One small study with everything that trips an export up, made through the real actions."""

from dataclasses import dataclass
from datetime import date, datetime

from epro.audit.actors import SYSTEM
from epro.conduct.participation import change_status
from epro.conduct.windows import advance_participant
from epro.instruments.parsing import parse_definition
from epro.instruments.wording import wording_keys
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving, Mode
from epro.responses.entry.storing import DECLINED
from epro.responses.review.correcting import correct_answers
from epro.responses.review.record_digest import record_digest
from epro.responses.review.signing import sign_record
from epro.responses.review.voiding import void_response
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit
from epro.studies.arms import set_arm
from epro.studies.changes import changing_study
from epro.studies.models import Participant, Role, Staff, Study
from epro.studies.own_questionnaires import add_definition
from epro.studies.questionnaires import current_pack
from epro.studies.setup import go_live, store_protocol
from epro.studies.staffing import create_staff, grant_role
from epro.studies.wording.packs import approve_wording, fix_wording, upload_wording
from tests.support.builders import (
    PASSWORD,
    complete_form,
    make_participant,
    make_study,
    open_form,
    utc,
)
from tests.support.wording import sheet_of

NOW = utc("2026-07-10 12:00")
BEFORE_CORRECTION = utc("2026-06-09 12:00")
# The answers to the study's own questionnaire, `notes`.
TEXTS = {
    "formula": "=1+1",
    "dash": "1-2",
    "accent": "Zoë",
    "quotes": 'She said "no", it\'s <b>bad</b> & worse;\nsecond line',
    "control": "bell\x07 escape\x1b tab\t end",
    "long": " ".join(["Très essoufflée après dix marches."] * 8),
}
REWORDED = "Reworded: did your ankles swell?"
CORRECTION_REASON = "=Patient rang, Zoë says 5"
# No export may hold any of these.
IDENTITY = ("Quillfeather", "Inkwell", "Marchpane", "@example.org", "3125550177")

_NOTES = "format: 1\nid: notes\nversion: 1\nname: Notes\nshort_name: Notes\nowner: Synthetic\n"
_NOTES += "reference: None\nrespondent: patient\nmodes: [home]\nminutes: 1\nitems:\n"
_NOTES += "".join(f"  - {{key: {key}, topic: Text {key}, kind: text}}\n" for key in TEXTS)
_BASELINE_FORMS = ("mlhfq", "pgis", "nyha-class", "nyha-interview", "notes")
_PROTOCOL = Protocol(
    visits=(
        Visit(key="baseline", name="Baseline", due=Offset(), days_after=0, forms=_BASELINE_FORMS),
        Visit(key="week4", name="Week 4", due=Offset(day=29), forms=("mlhfq", "pgis")),
    ),
    diaries=(
        DiaryPeriod(key="run", name="Run", instrument="hcmsq-v2", first=Offset(day=-4), last=Offset(day=-1)),
        DiaryPeriod(key="week1", name="Week 1", instrument="hcmsq-v2", first=Offset(), last=Offset(day=4)),
    ),
    arms=("Active", "Placebo"),
    allow_decline=True,
    export_free_text=True,
)


@dataclass(frozen=True)
class Awkward:
    study: Study
    first: Participant
    spanish: Participant
    waiting: Participant
    # Both at site 01 only, and neither sees the arm.
    coordinator: Staff
    clinician: Staff
    now: datetime = NOW


def make_awkward_study():
    """Study AWK, to be exported at NOW. All dates are in 2026. Everyone enrols on 1 June.

    Baseline (8 June, Day 1) has mlhfq, pgis, nyha-class, nyha-interview and notes. Week 4 (6 July, day 29)
    has mlhfq and pgis. The hcmsq-v2 diary runs from 4 to 11 June (days -4 to 4).

    `first`: 00123, site 01 (London, +01:00), English, arm Active, consent 30 May.
      mlhfq, Baseline, 10:00 local, wording 1: all 3, then q1 corrected to 5 on 10 June (ground
        `respondent`). Total 63 becomes 65; physical 24, emotional 15, physical_garin 26, social 12.
      mlhfq, Week 4, 10:00 local, wording 2 (q1 is REWORDED): all 2. Total 42, change -23; physical 16 (-8).
      pgis: Baseline 3. Week 4 was answered 1 and voided on 10 July, so is missed (cause `voided`).
      nyha-class 3, by the clinician. notes: TEXTS, of which `long` has 279 characters and 303 bytes.
      nyha-interview: q1a 1 and q1b 1, so q1c and q1d are skipped; all else 2, so q2b, q3b, q5b, q6b are too.
      Diary, 19:00 local: 4 to 7 June all 2 (sob 8, tiredness 2, cv 6, total 6), 8 to 11 June all 1 (4, 1,
        3, 3), and q11 always 0. Week "Baseline" (1 to 7 June) has sob 8, and "Week 1" (8 to 11 June) 4 (-4).
      Signed on 9 June (no longer valid) and on 10 July (valid).
    `spanish`: 02-001, site 02 (Chicago, -05:00), Spanish, arm Placebo, withdrawn on 20 June.
      mlhfq, Baseline, 21:30 local on 7 June (day -1, and 8 June in UTC): all 1, q8 declined. So total and
        social are empty; physical 8, emotional 5.
      Diary: 4 June is partial (q1 is 1) and the other 7 days are missed, as are the other Baseline forms.
      Week 4's forms are cancelled.
    `waiting`: 01-002, site 01, with no Day 1, no arm and no forms.
    """
    start = _by("06-01 09:00")
    study = make_study(Protocol(), code="AWK", now=start["now"], live=False)
    _add_notes(study, start)
    with changing_study(study, **start) as trail:
        store_protocol(trail, study, _PROTOCOL)
    go_live(**start, study=study, accept_stand_in=True)
    coordinator, clinician = (_staff(study, role, start) for role in (Role.COORDINATOR, Role.CLINICIAN))
    begun = {"now": start["now"], "day_one": date(2026, 6, 8)}
    first = make_participant(study, **begun, code="00123", name="Ada Inkwell", consent_on=date(2026, 5, 30))
    spanish = make_participant(
        study, **begun, site="02", language="es", name="Inés Quillfeather", phone="+13125550177"
    )
    waiting = make_participant(study, now=start["now"], name="Tom Marchpane")
    set_arm(**start, participant=first, arm="Active")
    set_arm(**start, participant=spanish, arm="Placebo")
    _live_first(first, coordinator, clinician, _staff(study, Role.INTERVIEWER, start))
    _live_spanish(spanish)
    return Awkward(Study.objects.get(pk=study.pk), first, spanish, waiting, coordinator, clinician)


def _at(moment):
    return utc(f"2026-{moment}")


def _by(moment, staff=None):
    return {"actor": staff.actor if staff else SYSTEM, "now": _at(moment)}


def _staff(study, role, by):
    """Dated with the rest, as a data cut ends at the first entry that is stamped after it."""
    staff = create_staff(**by, email=f"awk-{role}@example.org", name=f"Synthetic {role}", password=PASSWORD)
    grant_role(**by, study=study, staff=staff, role=role, site=study.sites.get(code="01"))
    return staff


def _add_notes(study, by):
    notes = add_definition(**by, study=study, definition=parse_definition(_NOTES))
    for language in ("en", "es"):
        sheet = sheet_of({key: f"Synthetic {language} {key}" for key in wording_keys(notes.definition)})
        pack = upload_wording(**by, questionnaire=notes, language=language, file=sheet, source="Synthetic")
        approve_wording(**by, pack=pack, replaces=None)


def _sign(patient, by):
    patient.refresh_from_db()
    sign_record(**by, participant=patient, password=PASSWORD, digest=record_digest(patient))


def _diary(patient, days, level):
    for day in days:
        complete_form(patient, "hcmsq-v2", now=_at(f"06-{day:02} 18:00"), every=level, q11=0)


def _live_first(patient, coordinator, clinician, interviewer):
    _diary(patient, (4, 5, 6, 7), 2)
    visit = "06-08 09:00"
    baseline = complete_form(patient, "mlhfq", now=_at(visit), every=3)
    complete_form(patient, "pgis", now=_at(visit), every=3)
    complete_form(patient, "notes", now=_at(visit), **TEXTS)
    complete_form(patient, "nyha-class", **_by(visit, clinician), giving=Giving(Mode.RATING), every=3)
    asking = _by(visit, interviewer) | {"giving": Giving(Mode.INTERVIEW)}
    complete_form(patient, "nyha-interview", **asking, every=2, q1a=1, q1b=1)
    _diary(patient, (8,), 1)
    _sign(patient, _by("06-09 09:00", clinician))
    _diary(patient, (9,), 1)
    why = {"reason": CORRECTION_REASON, "ground": "respondent"}
    correct_answers(**_by("06-10 09:00", coordinator), response=baseline, answers={"q1": 5}, **why)
    _diary(patient, (10, 11), 1)
    old, by = current_pack(patient.study, "mlhfq", "en"), _by("06-25 09:00")
    new = fix_wording(**by, pack=old, changes={"question.q1": REWORDED}, latest_seen=1)
    approve_wording(**by, pack=new, replaces=old.pk)
    complete_form(patient, "mlhfq", now=_at("07-06 09:00"), every=2)
    misfiled = complete_form(patient, "pgis", now=_at("07-06 09:00"), every=1)
    void_response(**_by("07-09 23:30", coordinator), response=misfiled, reason="Another patient's form")
    _sign(patient, _by("07-10 09:00", clinician))


def _live_spanish(patient):
    evening = _at("06-04 23:00")
    diary = open_form(patient, "hcmsq-v2", evening)
    save_answers(actor=patient.actor, now=evening, assessment=diary, answers={"q1": 1})
    complete_form(patient, "mlhfq", now=_at("06-08 02:30"), every=1, q8=DECLINED)
    advance_participant(now=_at("06-13 12:00"), participant=patient)
    leaving = {"status": "withdrawn", "on": date(2026, 6, 20), "reason": "Moved away"}
    change_status(**_by("06-21 12:00"), participant=patient, **leaving)
