"""The Enrol form's warnings and newer fields, and the pages for details, the arm and the enrolment date."""

from datetime import date

import pytest
from django.test import Client
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.schedule.protocol import Event
from epro.studies.arms import arm_of, set_arm
from epro.studies.details import details_of
from epro.studies.models import Participant, Role
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.details import allocator, study_with_details
from tests.support.events import clinic_with_appointments
from tests.support.portal import text_of, visits_and_diary

ENROL = "/studies/TEST/enrol/"
FIRST = "/studies/TEST/participants/01-001/"


@pytest.fixture
def study():
    return study_with_details()


def signed_in(staff):
    client = Client()
    client.force_login(staff)
    return client


def test_the_form_takes_a_cohort_details_and_a_past_date(coordinator, study):
    typed = {"site": "01", "detail_mrn": "H4471", "cohort": "Extension", "enrolled_on": "2026-02-20"}
    assert "no unit" in text_of(coordinator.post(ENROL, typed | {"detail_lvef": "35%"}))
    assert (
        coordinator.post(ENROL, typed | {"detail_lvef": "35,5", "detail_blocker": "Yes"}).status_code == 302
    )
    participant = Participant.objects.get()
    assert (participant.cohort, participant.enrolled_on) == ("Extension", date(2026, 2, 20))
    assert details_of(participant, identifying=False) == {"sex": "", "lvef": "35.5", "blocker": ""}


@pytest.mark.parametrize(
    ("typed", "warning"),
    [
        ({}, "nothing will say who this is"),
        ({"name": "lee, ann"}, "The same name as participant 01-001"),
        ({"name": "A. Lee", "detail_mrn": "H4471"}, "The same “Hospital number” as participant 01-001"),
        ({"name": "Al", "enrolled_on": "2026-02-02", "day_one": "2026-02-09"}, "from Day 1 on 9 Feb 2026"),
        ({"code": "1-1"}, "differs only in leading zeros from that of participant 01-001"),
    ],
)
def test_the_form_waits_until_its_warning_is_accepted(coordinator, study, typed, warning):
    make_participant(study, name="Ann Lee", details={"mrn": "H4471"})
    page = coordinator.post(ENROL, {"site": "01", **typed})
    assert (warning in text_of(page), Participant.objects.count()) == (True, 1)
    coordinator.post(ENROL, {"site": "01", **typed, "accepted": page.context["accepted"]})
    assert Participant.objects.count() == 2


@pytest.mark.parametrize(
    "protocol",
    [
        clinic_with_appointments(),
        visits_and_diary().model_copy(update={"events": (Event(key="op", name="Implant", marks="day_one"),)}),
    ],
)
def test_day_one_is_not_asked_where_it_has_no_date_of_its_own(client, protocol):
    client.force_login(make_staff(make_study(protocol)))
    assert "day_one" not in client.get(ENROL).context["form"].fields
    client.post(ENROL, {"site": "01", "name": "Ann"})
    assert "<dt>Day 1</dt>" not in client.get(FIRST).text


def test_a_monitor_reads_coded_details_only(coordinator, study):
    make_participant(study, details={"mrn": "H4471", "born": "1958-03-14", "sex": "Male"})
    assert "Sex Male Ejection fraction – Hospital number H4471 Birth date 14 Mar 1958" in text_of(
        coordinator.get(FIRST)
    )
    monitor = signed_in(make_staff(study, Role.MONITOR))
    assert "Sex Male Ejection fraction – Beta blocker" in text_of(monitor.get(FIRST))
    trail = text_of(monitor.get("/studies/TEST/audit/"))
    assert ("Male" in trail, "H4471" in trail, "1958-03-14" in trail) == (True, False, False)
    for client, finds in ((coordinator, True), (monitor, False)):
        found = client.post("/studies/TEST/participants/", {"q": "h4471"}, follow=True)
        assert (FIRST in found.text, "4471" in str(found.redirect_chain)) == (finds, False)


def test_a_page_without_a_detail_leaves_it_as_it_is(coordinator, study):
    participant = make_participant(study, details={"mrn": "H4471", "lvef": "30"})
    assert "Give a reason" in text_of(coordinator.post(FIRST + "study-details/", {"detail_lvef": "35"}))
    coordinator.post(FIRST + "study-details/", {"detail_lvef": "35", "reason": "New echo"})
    assert details_of(participant, identifying=False)["lvef"] == "35"
    assert details_of(participant, identifying=True)["mrn"] == "H4471"


def test_an_earlier_enrolment_says_first_what_would_be_missed(client):
    study = make_study(visits_and_diary())
    client.force_login(make_staff(study))
    make_participant(study)
    typed = {"on": "2026-02-02", "reason": "Entered late"}
    page = client.post(FIRST + "enrolment-date/", typed)
    assert "count as missed" in text_of(page)
    client.post(FIRST + "enrolment-date/", typed | {"accepted": page.context["accepted"]})
    assert Participant.objects.get().enrolled_on == date(2026, 2, 2)


def test_the_arm_page_takes_strata_and_after_the_lock_only_an_empty_arm(study):
    participant, client = make_participant(study), signed_in(allocator(study))
    client.post(FIRST + "arm/", {"detail_blocker": "Yes"})
    assert (arm_of(participant), details_of(participant, identifying=False)["blocker"]) == ("", "Yes")
    lock_study(actor=SYSTEM, now=timezone.now(), study=study)
    assert "Set the arm" in text_of(client.get(FIRST))
    assert list(client.post(FIRST + "arm/", {"arm": "Drug"}).context["form"].errors) == ["reason"]
    client.post(FIRST + "arm/", {"arm": "Drug", "reason": "Unblinding"})
    assert arm_of(participant) == "Drug"
    assert (FIRST + "arm/" in client.get(FIRST).text, client.get(FIRST + "arm/").status_code) == (False, 409)


def test_an_arm_on_the_wrong_person_can_be_removed(study):
    participant, client = make_participant(study), signed_in(allocator(study))
    set_arm(actor=SYSTEM, now=timezone.now(), participant=participant, arm="Drug")
    none, _ = client.get(FIRST + "arm/").context["form"].fields["arm"].choices[-1]
    sent = {"arm": none, "detail_blocker": "", "reason": "Drug was for 01-002"}
    assert "Treatment arm removed." in client.post(FIRST + "arm/", sent, follow=True).text
    assert arm_of(participant) == ""
