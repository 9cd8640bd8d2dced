"""A study's own details, the arm and strata."""

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry, FreeText
from epro.conduct.erasure import erase_identity
from epro.conduct.locking import lock_study
from epro.errors import NotAllowed, Refused
from epro.responses.review.record_digest import record_digest
from epro.studies.arms import arm_of, remove_arm, set_arm
from epro.studies.details import checked_value, details_of, set_details
from epro.studies.models import Role
from tests.support.builders import make_participant, make_staff
from tests.support.details import BORN, LVEF, NUMBER, SEX, allocator, assert_verified, study_with_details


@pytest.fixture
def participant(db):
    details = {"sex": "female", "mrn": "H 4471", "born": "14 Mar 1958"}
    return make_participant(study_with_details(), details=details, cohort="main")


def on(participant, actor=SYSTEM):
    return {"actor": actor, "now": timezone.now(), "participant": participant}


@pytest.mark.parametrize(
    ("detail", "typed", "stored"),
    [
        (SEX, " FEMALE ", "Female"),
        (LVEF, "35,50", "35.5"),
        (LVEF, "1.250", "1.25"),
        (LVEF, "100", "100"),
        (LVEF, "-0", "0"),
        (LVEF, " ", ""),
        (BORN, "14/3/1958", "1958-03-14"),
        (BORN, "March 14th, 1958", "1958-03-14"),
        (NUMBER, "007\u00a012", "007 12"),
    ],
)
def test_a_value_is_read_as_people_type_it(detail, typed, stored):
    assert checked_value(detail, typed) == checked_value(detail, stored) == stored


@pytest.mark.parametrize(
    ("detail", "typed", "cause"),
    [
        (SEX, "Fem.", "one of: Female, Male"),
        (LVEF, "37%", "no unit"),
        (LVEF, "nan", "no unit"),
        (LVEF, "1,750", "thousands or decimals"),
        (BORN, "03/04/1961", "either way"),
        (BORN, "17 Mar 61", "four digits"),
        (BORN, "1961-02-30", "real date"),
        (NUMBER, "x" * 61, "at most 60"),
        (NUMBER, "a\0b", "plain text"),
    ],
)
def test_a_bad_value_is_refused_without_being_repeated(detail, typed, cause):
    with pytest.raises(Refused, match=cause) as refusal:
        checked_value(detail, typed)
    assert typed not in str(refusal.value)


def test_identifying_details_stay_out_of_the_trail(participant):
    assert details_of(participant, identifying=False) == {"sex": "Female", "lvef": "", "blocker": ""}
    assert details_of(participant, identifying=True) == {"mrn": "H 4471", "born": "1958-03-14"}
    assert participant.cohort == "Main"
    trail = str(list(Entry.objects.values_list("old", "new")))
    assert ("Female" in trail, "H 4471" in trail, "1958-03" in trail) == (True, False, False)


def test_only_changing_a_recorded_value_needs_a_reason(participant):
    set_details(**on(participant), values={"sex": "FEMALE", "lvef": "40", "born": "1958-03-14"})
    for values in ({"lvef": "41"}, {"mrn": ""}):
        with pytest.raises(Refused, match="reason for changing"):
            set_details(**on(participant), values=values)
    set_details(**on(participant), values={"lvef": "41", "mrn": ""}, reason="Misread")
    assert details_of(participant, identifying=False)["lvef"] == "41"
    assert details_of(participant, identifying=True)["mrn"] == ""
    assert_verified()


def test_a_refused_detail_or_cohort_enrols_nobody(participant):
    for more, cause in [
        ({"details": {"age": "61"}}, "no detail 'age'"),
        ({"details": {"blocker": "Yes"}}, "with the treatment arm"),
        ({"cohort": "Pilot"}, "It has: Main, Extension"),
    ]:
        with pytest.raises(Refused, match=cause):
            make_participant(participant.study, **more)
    assert participant.study.participants.count() == 1


def test_erasure_takes_identifying_details_for_good(participant):
    set_details(**on(participant), values={"mrn": "H 4472"}, reason="Misread")
    signed = record_digest(participant)
    erase_identity(**on(participant), confirmation=participant.code)
    assert set(FreeText.objects.filter(participant_id=participant.pk).values_list("text", flat=True)) == {""}
    assert details_of(participant, identifying=True) == {"mrn": "", "born": ""}
    assert record_digest(participant) == signed
    with pytest.raises(Refused, match="was erased"):
        set_details(**on(participant), values={"mrn": "H 4472"})
    set_details(**on(participant), values={"lvef": "40"})
    assert_verified()


def test_a_reason_that_may_name_the_arm_is_kept_off_the_strata(participant):
    set_arm(**on(participant), arm="drug", strata={"blocker": "yes"})
    with pytest.raises(Refused, match="name no arm"):
        set_arm(**on(participant), arm="", strata={"blocker": "No"}, reason="Still on drug")
    set_arm(**on(participant), arm="Placebo", strata={"blocker": "No"}, reason="Was never on Drug")
    assert (arm_of(participant), details_of(participant, identifying=False)["blocker"]) == ("Placebo", "No")
    assert Entry.objects.get(action="detail.set").reason.text == "Given with the arm."
    with pytest.raises(Refused, match="not a stratum"):
        set_arm(**on(participant), arm="Placebo", strata={"lvef": "40"})


def test_after_the_lock_only_an_empty_arm_is_filled(participant):
    by = on(participant, allocator(participant.study, Role.MANAGER, site=None).actor)
    set_arm(**by, arm="Drug", strata={"blocker": "Yes"})
    remove_arm(**by, reason="Wrong person")
    lock_study(actor=SYSTEM, now=timezone.now(), study=participant.study)
    signed = record_digest(participant)
    with pytest.raises(Refused, match="give a reason"):
        set_arm(**by, arm="Placebo")
    with pytest.raises(Refused, match="strata cannot change"):
        set_arm(**by, arm="Placebo", strata={"blocker": "No"}, reason="Unblinding")
    for _ in range(2):
        set_arm(**by, arm="Placebo", strata={"blocker": "Yes"}, reason="Unblinding")
    with pytest.raises(Refused, match="already set"):
        set_arm(**by, arm="Drug", reason="Unblinding")
    with pytest.raises(Refused, match="locked"):
        remove_arm(**by, reason="To fill it again")
    assert (arm_of(participant), record_digest(participant)) == ("Placebo", signed)
    assert_verified()


def test_a_guess_at_an_arm_is_refused_alike_whether_right_or_wrong(participant):
    set_arm(**on(participant), arm="Drug")
    for staff in (make_staff(participant.study), allocator(participant.study, Role.MONITOR)):
        for arm in ("Drug", "Placebo", "Other"):
            with pytest.raises(NotAllowed, match=r"^Your role does not allow this\.$"):
                set_arm(**on(participant, staff.actor), arm=arm)
