"""Closing and removing sites, and correcting codes."""

from datetime import date

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.conduct.participation import change_status
from epro.conduct.transfers import correct_site
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.codes import correct_code, former_codes, swap_codes, warnings_for_code
from epro.studies.invitations import invite, usable
from epro.studies.links import link_url
from epro.studies.models import Role
from epro.studies.setup import add_site, change_site
from epro.studies.sites import close_site, remove_site, reopen_site
from tests.support.api import problem, program
from tests.support.builders import make_participant, make_staff, make_study, utc

TODAY, NOW = date(2026, 3, 2), utc("2026-03-02 18:00")
BY = {"actor": SYSTEM, "now": NOW}
DETAILS = {"name": "East Clinic", "time_zone": "UTC", "phone": "020 7946 0003", "emergency_number": "999"}


@pytest.fixture
def study(db):
    return make_study()


def test_a_site_closes_once_nobody_takes_part_there(study):
    participant, staff = make_participant(study), make_staff(study)
    closing = {"site": participant.site, "on": TODAY, "reason": "Finished"}
    with pytest.raises(Refused, match="Still taking part at site 01: 01-001"):
        close_site(**BY, **closing)
    change_status(**BY, participant=participant, status="withdrawn", on=TODAY, reason="Asked")
    with pytest.raises(NotAllowed):
        close_site(actor=staff.actor, now=NOW, **closing)
    for day, why in [(3, "future"), (1, "joined or left")]:
        with pytest.raises(Refused, match=why):
            close_site(**BY, **closing | {"on": date(2026, 3, day)})
    close_site(**BY, **closing)
    assert list(participants_of(staff.actor, study, Right.VIEW_RECORDS)) == [participant]
    with pytest.raises(Refused, match="closed on 2 Mar 2026"):
        make_participant(study)
    reopen_site(**BY, site=participant.site, reason="Extended")
    assert make_participant(study).code == "01-002"


def test_a_site_can_close_after_the_lock(study):
    site = make_participant(study).site
    lock_study(**BY, study=study)
    close_site(**BY, site=site, on=TODAY, reason="Finished")
    assert study.sites.get(code="01").closed_on == TODAY


def test_a_removed_site_takes_its_roles_invitations_and_tokens_with_it(study):
    site, caller = study.sites.get(code="02"), program(study, site="02")
    invite(**BY, study=study, email="new@example.org", role=Role.MONITOR, site=site)
    remove_site(**BY, site=site, reason="Entered twice")
    assert [each.code for each in sites_of(SYSTEM, study, Right.VIEW_RECORDS)] == ["01"]
    assert problem(caller.send("get", "")) == (401, "bad_token")
    assert not usable(NOW).exists()
    for again in (make_participant, make_staff):
        with pytest.raises(Refused, match="removed"):
            again(study, site="02")
    assert add_site(**BY, study=study, code="02", **DETAILS) != site
    assert not sites_of(caller.staff.actor, study, Right.VIEW_RECORDS).exists()
    assert not verify(**BY).problems


def test_a_site_that_had_someone_by_mistake_keeps_its_place_and_code(study):
    participant = make_participant(study)
    site = study.sites.get(code="01")
    correct_site(**BY, participant=participant, site=study.sites.get(code="02"), reason="Slip")
    with pytest.raises(Refused, match="Close it instead"):
        remove_site(**BY, site=site, reason="Unused")
    with pytest.raises(Refused, match="has had participants"):
        change_site(**BY, site=site, code="03", **DETAILS)


def test_swapped_codes_leave_each_person_their_own_link(study):
    first, second = make_participant(study), make_participant(study)
    links = link_url(first), link_url(second)
    swap_codes(**BY, participant=second, other=first, reason="Crossed")
    assert list(study.participants.order_by("pk").values_list("code", flat=True)) == ["01-002", "01-001"]
    assert (former_codes(first), former_codes(second)) == (["01-001"], ["01-002"])
    assert (link_url(first), link_url(second)) == links
    assert not verify(**BY).problems


def test_a_swap_needs_the_right_over_both(study):
    ours, theirs = make_participant(study), make_participant(study, site="02")
    with pytest.raises(NotAllowed):
        swap_codes(actor=make_staff(study).actor, now=NOW, participant=ours, other=theirs, reason="Crossed")
    assert list(study.participants.order_by("pk").values_list("code", flat=True)) == ["01-001", "02-001"]


@pytest.mark.parametrize(
    ("code", "why"), [("a b", "Use letters"), ("", "blank"), ("01-001", "already 01"), ("x-1", "in use")]
)
def test_a_code_must_be_well_formed_and_free(study, code, why):
    participant, _ = make_participant(study), make_participant(study, code="X-1")
    with pytest.raises(Refused, match=why):
        correct_code(**BY, participant=participant, code=code, reason="Slip")


def test_a_former_code_is_given_again_only_on_purpose(study):
    first, second = make_participant(study), make_participant(study, code="X-1")
    correct_code(**BY, participant=first, code="X-2", reason="Slip")
    assert "had the code 01-001 before" in warnings_for_code(second, "01-001")[0]
    assert warnings_for_code(first, "01-001") == []
