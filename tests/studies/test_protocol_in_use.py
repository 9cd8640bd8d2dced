"""An edit may not take the meaning away from what participants already have."""

from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.amending import amend
from epro.conduct.events import record_event
from epro.errors import Refused
from epro.schedule.details import Detail
from epro.schedule.editing import parts_of, with_cohort, with_part, with_values, without_part
from epro.schedule.protocol import Event, Offset, Visit
from epro.schedule.templates import TEMPLATES, new_protocol
from epro.studies.drafting import edit_protocol, working_copy
from tests.support.builders import complete_form, make_participant, make_study
from tests.support.events import APPOINTMENT, HOSPITAL_STAY

TODAY = date(2026, 3, 2)
START = Visit(key="start", name="Start", due=Offset(anchor="enrolment"), forms=("pgis",))
AFTER = Visit(key="after", name="After", due=Offset(anchor="stay"), forms=("kccq-12",))
PROTOCOL = new_protocol(
    visits=(START, AFTER),
    events=(Event(key="discharge", name="Discharge"), HOSPITAL_STAY, APPOINTMENT),
    cohorts=("Main", "Extension"),
    details=(
        Detail(key="sex", name="Sex", kind="choice", choices=("Female", "Male")),
        Detail(key="ward", name="Ward", kind="choice", choices=("East", "West"), identifying=True),
        Detail(key="age", name="Age", kind="number"),
    ),
)


def changed(section, key, **values):
    return lambda old: with_part(old, section, parts_of(old, section)[key].model_copy(update=values))


def by(**more):
    return {"actor": SYSTEM, "now": timezone.now(), **more}


@pytest.fixture
def study(db):
    study = make_study(PROTOCOL)
    details = {"sex": "Female", "ward": "East", "age": "70"}
    participant = make_participant(study, day_one=TODAY, cohort="Main", details=details)
    for event in ("discharge", "stay"):
        record_event(**by(participant=participant, event=event, on=TODAY))
    complete_form(participant, "pgis", every=1)
    complete_form(participant, "kccq-12", every=3)
    return study


BREAKING = [
    (changed("events", "discharge", many=True), "how often it happens cannot change"),
    (changed("events", "stay", many=False), "how often it happens cannot change"),
    (changed("events", "discharge", marks="off_treatment"), "what it marks cannot change"),
    (lambda old: without_part(old, "events", "discharge"), "“Discharge”, so it cannot be removed"),
    (changed("visits", "start", due=Offset(anchor="stay")), "“Start” has answers"),
    (changed("visits", "after", due=Offset(anchor="discharge")), "“After” has answers"),
    (changed("visits", "after", due=Offset(anchor="appointment")), "“After” has answers"),
    (lambda old: with_cohort(old, "First", instead_of="Main"), "“Main” has participants"),
    (changed("details", "sex", choices=("Woman", "Male")), "“Female” of “Sex” is in use"),
    (changed("details", "ward", choices=("West",)), "“East” of “Ward” is in use"),
    (changed("details", "ward", identifying=False), "whether it is identifying cannot change"),
    (changed("details", "age", kind="date"), "its kind cannot change"),
    (lambda old: without_part(old, "details", "age"), "so it cannot be removed"),
    (lambda old: with_values(old, uses_day_one=False), "must keep Day 1"),
]


def test_what_participants_rely_on_cannot_change(study):
    for edit, why in BREAKING:
        with pytest.raises(Refused, match=why):
            edit_protocol(**by(study=study, edit=edit))
    assert working_copy(study) == PROTOCOL


def test_the_same_edits_are_saved_while_nobody_relies_on_them(db):
    study = make_study(PROTOCOL)
    make_participant(study)
    for edit, _ in BREAKING:
        edit_protocol(**by(study=study, edit=lambda _, edit=edit: edit(PROTOCOL)))
        assert working_copy(study) == edit(PROTOCOL)


def test_a_cohort_that_gains_a_participant_after_its_removal_stops_only_the_amendment(study):
    edit_protocol(**by(study=study, edit=lambda old: with_values(old, cohorts=["Main"])))
    make_participant(study, cohort="Extension")
    edit_protocol(**by(study=study, edit=changed("details", "sex", choices=("Female", "Other"))))
    with pytest.raises(Refused, match="“Extension” has participants"):
        amend(**by(study=study, reviewed=working_copy(study), reason="One cohort"))


def test_a_visit_that_comes_back_is_held_to_what_it_was(study):
    edit_protocol(**by(study=study, edit=lambda old: without_part(old, "visits", "start")))
    amend(**by(study=study, reviewed=working_copy(study), reason="Not needed"))
    back = START.model_copy(update={"due": Offset(anchor="stay")})
    with pytest.raises(Refused, match="“Start” has answers"):
        edit_protocol(**by(study=study, edit=lambda old: with_part(old, "visits", back)))


def test_a_day_one_counts_as_a_date_for_the_event_that_marks_it(db):
    study = make_study(TEMPLATES["device"].protocol)
    make_participant(study, day_one=TODAY)
    with pytest.raises(Refused, match="what it marks cannot change"):
        edit_protocol(**by(study=study, edit=changed("events", "implant", marks="")))
