"""The change report of a small study whose every figure is worked out by hand."""

from datetime import timedelta

import pytest

from epro.analysis.change import check, describe, findings
from epro.audit.actors import SYSTEM
from epro.conduct.participation import change_status
from epro.errors import NotAllowed, Refused
from epro.jobs.models import Job
from epro.responses.entry.storing import DECLINED
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.schedule.templates import TEMPLATES, week_visit
from epro.studies.arms import set_arm
from epro.studies.models import Membership, Role
from tests.analysis.change.made_up import cells
from tests.support.browser import assert_accessible
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.portal import open_menu, sign_in

START = utc("2026-03-02 18:00")
NOW = START + timedelta(days=60)
BY_ARM = {"instrument": "mlhfq", "by_arm": True, "control": "Sham"}


@pytest.fixture
def study(db, time_machine):
    time_machine.move_to(NOW)
    baseline = Visit(key="start", name="Start", due=Offset(), days_after=0, forms=("mlhfq",))
    later = [week_visit(week, ("mlhfq", "pgic")) for week in (4, 8, 12)]
    return make_study(
        Protocol(visits=(baseline, *later), arms=("Sham", "Device"), allow_decline=True), now=START
    )


@pytest.fixture
def followed(study):
    """Totals at Day 1 and weeks 4 and 8: 63, 42, 21; 42, 42, 63; a gap in 84, 63, 42; and 42, 21, dead."""
    people = []
    for arm, answers in [("Device", (3, 2, 1)), ("Sham", (2, 2, 3)), ("Device", (4, 3, 2)), ("Sham", (2, 1))]:
        people.append(person := make_participant(study, now=START, day_one=START.date()))
        set_arm(actor=SYSTEM, now=START, participant=person, arm=arm)
        for number, every in enumerate(answers):
            now = START + timedelta(days=28 * number)
            complete_form(person, "mlhfq", now=now, every=every, **({"q10": DECLINED} if every == 4 else {}))
            if number:
                complete_form(person, "pgic", now=now, every=4 + every - answers[0])
    died = START + timedelta(days=40)
    change_status(
        actor=SYSTEM, now=died, participant=people[-1], status="died", on=died.date(), reason="Died"
    )
    return people


def made(study, actor=SYSTEM, **parameters):
    return findings(actor, NOW, study, {"instrument": "mlhfq"} | parameters, lambda done, total: None)


def unblinded(study, role=Role.MANAGER, site=None):
    staff = make_staff(study, role, site=site)
    Membership.objects.filter(staff=staff).update(sees_arm=True)
    return staff


def test_a_study_worked_by_hand(study, followed):
    found = made(study, **BY_ARM, leave_out="q10")
    assert cells(found, "change_by_visit", "visit", "expected", "observed", "n", "mean_change")[::3] == [
        ("Week 4", 4, 4, 3, -14),
        ("Week 8", 3, 3, 2, -10.5),
    ]
    assert cells(found, "sensitivity", "view", "n", "differing", "mean_change", "responders")[::3] == [
        ("Main result", 2, 0, -10.5, 1),
        ("Strict", 2, 0, -10.5, 1),
        ("Prorated", 3, 1, -21, 2),
        ("Without q10", 3, 1, -21, 2),
        ("Deaths carried forward", 3, 1, -14, 2),
        ("Deaths as worst score", 3, 1, 14, 1),
    ]
    # Week 4 came before the death, and week 12 is not due yet.
    assert cells(found, "sensitivity_by_visit", "visit", "worst", "worst_n")[::3] == [
        ("Week 4", -14, 3),
        ("Week 8", 14, 3),
    ]
    assert cells(made(study, visit="visit:week12"), "sensitivity", "n") == [(0,)] * 5
    assert cells(found, "c_statistic", "n_treated", "n_control", "c") == [(1, 2, 0.75), (1, 1, 1)]
    assert cells(made(study, visit="visit:week4"), "anchor_correlation", "n", "rho") == [
        (3, pytest.approx(1))
    ]
    assert not [each for each in followed if each.code in found.model_dump_json()]

    elsewhere = made(study, make_staff(study, site="02").actor)
    assert (elsewhere.about["Participants"], elsewhere.sections) == ("0", [])


def test_arms_need_the_permission_at_every_site_included(study, client):
    blind, partly = make_staff(study, Role.MANAGER, site=None), unblinded(study, Role.MONITOR, "01")
    Membership.objects.create(staff=partly, study=study, role=Role.SPONSOR)
    for staff, sites in [(blind, []), (blind, ["01"]), (partly, []), (partly, ["02"])]:
        with pytest.raises(NotAllowed, match="unblinding permission"):
            made(study, staff.actor, **BY_ARM, sites=sites)
    assert made(study, partly.actor, **BY_ARM, sites=["01"]).about["Control arm"] == "Sham"
    assert describe(study, BY_ARM | {"sites": ["01"]}) == "Change report: MLHFQ, Total, site 01, by arm"

    client.force_login(blind)
    page = client.get("/studies/TEST/change/").text
    assert not [word for word in ("Sham", "arms", 'name="control"') if word in page]
    client.post("/studies/TEST/change/", {"score": "total", "control": "Sham", "by_arm": "on"})
    assert Job.objects.get().parameters == {"instrument": "mlhfq", "score": "total"}
    assert client.get("/studies/TEST/change/?instrument=none").status_code == 404


def test_bad_options_are_refused_by_name(study):
    for parameters, why in [
        ({"instrument": "kccq-12"}, "no questionnaire “kccq-12”"),
        ({"sites": ["09"]}, "no site “09”"),
        ({"sites": "01"}, "“sites” is not valid"),
        ({"colour": "red"}, "“colour” is not valid"),
        ({"score": "joy"}, "no score “joy”"),
        ({"visit": "baseline"}, "not given at “baseline”"),
        ({"score": "physical", "leave_out": "q10"}, "not part of Physical"),
        ({"control": "Sham"}, "only for a report by arm"),
        ({"by_arm": True, "control": "Tea"}, "no arm “Tea”"),
    ]:
        with pytest.raises(Refused, match=why):
            check(SYSTEM, NOW, study, {"instrument": "mlhfq"} | parameters)
    with pytest.raises(NotAllowed):
        made(study, make_staff(study, Role.GRADER, site=None).actor)
    with pytest.raises(Refused, match="has no score"):
        made(make_study(TEMPLATES["device"].protocol, code="NYHA"), instrument="nyha-interview")


def test_asking_in_a_browser(transactional_db, study, followed, desk, site_url, tmp_path):
    sign_in(desk, site_url, unblinded(study).email)
    desk.goto(f"{site_url}/studies/TEST/")
    open_menu(desk, "Change")
    desk.get_by_label("Item to leave out").select_option("q10")
    desk.get_by_label("Compare the arms").select_option("Sham")
    assert_accessible(desk)
    desk.screenshot(path=tmp_path / "ask.png", full_page=True)
    desk.get_by_role("button", name="Make the report").click()
    desk.get_by_role("heading", name="Sensitivity views").wait_for()
    assert "Deaths as worst score" in desk.inner_text("main")
    assert_accessible(desk)
    desk.screenshot(path=tmp_path / "report.png", full_page=True)
