import csv
import subprocess
import sys
from io import StringIO

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.corelab.managing import draw_repeats
from epro.responses.review.correcting import correct_answers
from epro.responses.review.voiding import void_response
from epro.responses.unblinding import report_unblinding
from epro.studies.models import Role
from epro.studies.staffing import change_role
from tests.support.agreement import Lab
from tests.support.builders import make_participant, make_staff
from tests.support.interviews import extra_form
from tests.support.portal import text_of

PAGE = "/studies/TEST/agreement/"


@pytest.fixture
def lab():
    return Lab()


def signed_in(lab, role, site=None):
    client = Client()
    client.force_login(make_staff(lab.study, role, site=site))
    return client


def table(client, query=""):
    rows = csv.DictReader(StringIO(client.get(f"{PAGE}table.csv{query}").content.decode("utf-8-sig")))
    return {f"{row['rows']}, {row['columns']}": row for row in rows}


def cells(row):
    """The counts that are not 0, by their row and column."""
    return {key[3] + key[-1]: int(count) for key, count in row.items() if "_column" in key and count != "0"}


def test_every_comparison_counts_its_own_pairs(lab):
    first = [lab.case(1, (1, 1, 2)), lab.case(1, (2, 2, 2))]
    draw_repeats(actor=SYSTEM, now=timezone.now(), study=lab.study, size=2)
    lab.grade(first[0], (1, 3))
    lab.grade(first[1], (1,))
    lab.case(2, (4, 4, 3))
    lab.case(4, (4, 2, 3), site="02")
    lab.case(None, (3, 3))
    sponsor = signed_in(lab, Role.SPONSOR)
    found = table(sponsor)
    assert {pair: row["n"] for pair, row in found.items()} == {
        **{f"Site, Grader {number}": "4" for number in (1, 2, 3)},
        **{"Grader 1, Grader 2": "5", "Grader 1, Grader 3": "4", "Grader 2, Grader 3": "4"},
        **{"Grader 1, Repeat": "2", "Grader 2, Repeat": "1", "Site, Final class": "3"},
    }
    assert cells(found["Site, Grader 1"]) == {"11": 1, "12": 1, "24": 1, "44": 1}
    assert cells(found["Grader 1, Grader 2"]) == {"11": 1, "22": 1, "33": 1, "42": 1, "44": 1}
    assert cells(found["Grader 1, Repeat"]) == {"11": 1, "21": 1}
    assert cells(found["Site, Final class"]) == {"11": 1, "12": 1, "24": 1}
    assert [found["Site, Grader 1"][key] for key in ("exact", "weighted_kappa", "bias")] == ["0.5"] * 3
    assert found["Grader 2, Repeat"]["statement"] == "Fewer than 2 cases have both ratings."
    text = text_of(sponsor.get(PAGE))
    assert "Site × Grader 1 4 50% 1% to 99% 0.50 +0.50" in text
    assert "I 1 1 0 0 2 II 0 0 0 1 1 III 0 0 0 0 0 IV 0 0 0 1 1 All 1 1 0 2 4" in text
    assert "Grader 2 × Repeat 1 Fewer than 2 cases" in text

    coordinator = signed_in(lab, Role.COORDINATOR, "01")
    assert table(coordinator) == table(sponsor, "?site=01")
    assert cells(table(coordinator)["Site, Grader 1"]) == {"11": 1, "12": 1, "24": 1}
    assert "There is a problem" in text_of(coordinator.get(f"{PAGE}?site=02"))
    assert coordinator.get(f"{PAGE}table.csv?site=02").status_code == 409


def test_only_the_manager_sees_names_and_a_grader_keeps_their_number(lab):
    lab.case(2, (1, 2, 3))
    lab.case(2, (1, 2, 3))
    sponsor, manager = signed_in(lab, Role.SPONSOR), signed_in(lab, Role.MANAGER)
    before = table(sponsor)
    change_role(
        actor=SYSTEM,
        now=timezone.now(),
        membership=lab.graders[0].memberships.get(),
        role=Role.ADJUDICATOR,
        site=None,
        sees_arm=False,
    )
    assert table(sponsor) == before
    assert table(manager) == before
    assert "Grader 1: Synthetic grader" in text_of(manager.get(PAGE))
    assert "Synthetic grader" not in text_of(sponsor.get(PAGE))
    assert before["Site, Grader 2"]["statement"].startswith("Every rating is the same class")
    assert "100% 100% to 100% Every rating is the same class" in text_of(sponsor.get(PAGE))


def test_nothing_moves_for_a_clinician_until_the_site_has_given_its_class(lab):
    lab.case(1, (1, 1, 1))
    lab.case(2, (2, 2, 2))
    clinician = signed_in(lab, Role.CLINICIAN, "01")
    before = text_of(clinician.get(PAGE)), table(clinician)
    participant = lab.case(None, (4, 4, 4)).participant
    lab.rate(participant, 1, extra_form(participant, "nyha-class"))
    assert (text_of(clinician.get(PAGE)), table(clinician)) == before
    lab.rate(participant, 3, participant.assessments.get(instrument="nyha-class", visit="start"))
    assert cells(table(clinician)["Site, Final class"]) == {"11": 1, "22": 1, "34": 1}


def test_forms_outside_a_visit_are_paired_by_day(lab, time_machine):
    participant = make_participant(lab.study)
    for site_class, graded in [(1, 2), (3, 4), (2, None), (None, 1)]:
        if site_class:
            lab.rate(participant, site_class, extra_form(participant, "nyha-class"))
        if graded:
            lab.interview(participant, [graded], extra_form(participant, "nyha-interview"))
        time_machine.shift(24 * 3600)
    sponsor = signed_in(lab, Role.SPONSOR)
    assert cells(table(sponsor)["Site, Grader 1"]) == {"12": 1, "34": 1}


def test_flagged_voided_and_corrected_forms(lab):
    interviews = [lab.case(given, (given,) * 3) for given in (1, 2, 3, 4, 4)]
    ratings = [each.participant.responses.get(instrument="nyha-class") for each in interviews]
    by = {"now": timezone.now(), "reason": "Synthetic"}
    correct_answers(actor=lab.clinician.actor, **by, response=ratings[0], answers={"class": 2})
    void_response(actor=lab.clinician.actor, **by, response=ratings[3])
    void_response(actor=lab.clinician.actor, **by, response=interviews[4])
    report_unblinding(
        actor=lab.interviewer.actor,
        now=timezone.now(),
        assessment=interviews[2].assessment,
        ground="participant",
        timing="during",
    )
    sponsor = signed_in(lab, Role.SPONSOR)
    assert cells(table(sponsor)["Site, Final class"]) == {"21": 1, "22": 1, "33": 1}
    without = table(sponsor, "?flagged=out")
    assert cells(without["Site, Final class"]) == {"21": 1, "22": 1}
    assert cells(without["Grader 1, Grader 2"]) == {"11": 1, "22": 1, "44": 1}
    page = sponsor.get(f"{PAGE}?flagged=out")
    assert "Flagged, and left out 1" in text_of(page)
    assert "table.csv?flagged=out" in page.text


def test_a_study_with_no_interview_says_so(coordinator):
    assert "This study has no blinded NYHA interview" in text_of(coordinator.get(PAGE))


def test_the_page_starts_empty_and_makes_no_more_queries_as_it_fills(lab):
    manager, counts = signed_in(lab, Role.MANAGER), []
    assert "There are no grades to compare here yet" in text_of(manager.get(PAGE))
    for cases in (1, 3):
        for _ in range(cases):
            lab.case(2, (1, 2, 2))
        with CaptureQueriesContext(connection) as queries:
            manager.get(PAGE)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_figures_need_no_heavy_library():
    script = (
        "import sys, epro.statistics.agreement as a; a.agreement_of([(1, 2), (2, 2)]); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "numpy" not in loaded.split()
