"""The whole demo, made once by the real command and then read in several ways."""

import re
from collections import Counter
from io import StringIO
from itertools import pairwise

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from epro.analysis import change
from epro.analysis.measurement import choices, report
from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.corelab.adjudicating import disputes_for
from epro.corelab.agreement import study_agreement
from epro.corelab.grading import queue_of
from epro.corelab.models import FinalClass
from epro.demo.staff import ADJUDICATOR, GRADERS, MANAGER
from epro.responses.assessments.agenda import agenda_of
from epro.responses.models import Response
from epro.responses.scores.results import results_of
from epro.studies.access import Right, sites_of
from epro.studies.identity import contact_of
from epro.studies.links import find_link
from epro.studies.models import Participant, Staff, Study


def demo():
    output = StringIO()
    call_command("demo", "--no-serve", "--port", "8123", stdout=output)
    return output.getvalue()


@pytest.mark.django_db(transaction=True)
def test_the_demo_is_believable_usable_and_made_once(settings):
    # The command points these at its port, and the fixture puts back only what is set through it.
    settings.EPRO_BASE_URL, settings.CSRF_TRUSTED_ORIGINS = "", []
    settings.EPRO_REQUIRE_MFA = True
    printed = demo()
    assert demo() == printed
    check_patient_links(printed)
    check_sign_ins(printed)
    for code, instrument in [("DEMO-HF", "mlhfq"), ("DEMO-HCM", "hcmsq-v2")]:
        check_study(Study.objects.get(code=code, synthetic=True), instrument)
    check_variety()
    for check in (check_core_lab, check_measurement_report, check_change_report):
        check(Study.objects.get(code="DEMO-HF"))
    check_trail()


def check_patient_links(printed):
    links = re.findall(r"^Patient link (\S+): +http://127\.0\.0\.1:8123/p/(\w+)$", printed, re.MULTILINE)
    assert [code for code, _ in links] == ["DEMO-HF", "DEMO-HCM", "DEMO-CLINIC"]
    for code, token in links:
        participant = find_link(token).participant
        assert participant.study.code == code
        assert agenda_of(participant, timezone.now()).open[0].definition.id in (
            "mlhfq",
            "hcmsq-v2",
            "kccq-12",
        )


def check_sign_ins(printed):
    sites = {}
    for email, password in re.findall(r"(\S+@example\.org) +password (\S+)", printed):
        client = Client()
        client.post("/accounts/login/", {"login": email, "password": password})
        page = client.get("/", follow=True).text
        expected = ["Administration"] if email == "admin@example.org" else ["DEMO-HF", "DEMO-HCM"]
        assert all(text in page for text in expected)
        actor = Staff.objects.get(email=email).actor
        sites[email] = sum(sites_of(actor, each, Right.VIEW_RECORDS).count() for each in Study.objects.all())
    assert sites == {
        "coordinator@example.org": 6,
        "clinician@example.org": 6,
        "manager@example.org": 6,
        "monitor@example.org": 6,
        "interviewer@example.org": 0,
        "grader@example.org": 0,
        "grader2@example.org": 0,
        "grader3@example.org": 0,
        "adjudicator@example.org": 0,
        "admin@example.org": 0,
        "sponsor@example.org": 0,
        "site02@example.org": 3,
    }


def check_study(study, instrument):
    participants = list(study.participants.all())
    assert len(participants) == {"DEMO-HF": 46, "DEMO-HCM": 23}[study.code]
    assert {each.time_zone for each in participants} == {"Europe/London", "America/Chicago"}
    seen = Counter()
    for participant in participants:
        contact = contact_of(participant)
        assert contact.name.startswith("Synthetic ")
        assert contact.email.endswith("@example.org")
        seen.update(participant.assessments.values_list("status", flat=True))
        results = results_of(participant, timezone.now())
        series = next(each for each in results if each.definition.id == instrument).headline
        if series.latest and series.latest.change and series.is_meaningful(series.latest.change):
            seen[series.direction(series.latest.change)] += 1
        seen["3 of 7"] += sum(point.days_used == 3 and not point.provisional for point in series.points)
    assert min(seen["better"], seen["worse"], seen["missed"]) >= 2
    assert seen["partial"]
    assert seen["missed"] < seen["completed"] / 8
    assert seen["3 of 7"] or instrument == "mlhfq"


def check_variety():
    named = {contact_of(each).name.removeprefix("Synthetic "): each for each in Participant.objects.all()}
    assert (named["Tern"].status, named["Twite"].status) == ("off_treatment", "screen_failure")
    assert named["Tern"].assessments.filter(visit="follow_up", status="completed").count() == 2
    assert list(named["Wren"].transfers.values_list("from_site__code", "to_site__code")) == [("02", "01")]
    assert named["Beryl"].alerts.filter(status="open").count() == 2
    sent = Response.objects.filter(status="completed")
    assert set(sent.values_list("mode", flat=True)) == set(Response.Mode.values) - {"imported"}
    assert set(sent.values_list("instrument", flat=True)) == {
        *("mlhfq", "kccq-12", "lvd-36", "actg-qol", "nyha-class", "nyha-interview"),
        *("hcmsq-v2", "kccq-23", "pgis", "pgic"),
    }
    assert sent.filter(pack__language="es").exists()
    assert sent.filter(instrument="hcmsq-v2", answered_at=None).count() == 4
    assert sent.filter(answers__status="declined").exists()
    assert sent.filter(answers__reading="drawn").exists()
    waiting = Participant.objects.get(identity__name__text="Synthetic Spruce")
    assert waiting.assessments.filter(status="open").count() == 7


def check_core_lab(study):
    waiting = Counter(queue_of(GRADERS[0].staff.actor, study).values_list("round", flat=True))
    assert waiting["first"] >= 5
    assert waiting["repeat"] == 3
    assert disputes_for(ADJUDICATOR.staff.actor, study).count() >= 2
    assert FinalClass.objects.filter(decided_by="adjudicator").count() >= 2
    assert set(FinalClass.objects.values_list("nyha_class", flat=True)) == {1, 2, 3, 4}
    agreement = study_agreement(MANAGER.staff.actor, study, list(study.sites.all()))
    assert agreement.flagged == 1
    found = {each.key: [pair.result for pair in each.comparisons] for each in agreement.sections}
    assert [each.n for each in found["repeat"]] in ([9, 12, 12], [12, 9, 12], [12, 12, 9])
    assert [0.3 < each.kappa < 0.95 for each in found["site_grader"] + found["grader_grader"]] == [True] * 6


def row_of(findings, table, **cells):
    parts = [part for section in findings.sections for part in section.parts]
    [found] = [part for part in parts if part.part == "table" and part.key == table]
    return next(row for row in found.rows if cells.items() <= row.cells.items())


def check_measurement_report(study):
    actor, now = MANAGER.staff.actor, timezone.now()
    asked = {
        "instrument": "mlhfq",
        "retest_first": "baseline",
        "retest_second": "visit:week4",
        "stable": "pgis",
    }
    found = report.report(actor, now, study, choices.check(actor, now, study, asked), lambda *_: None)
    assert 0.9 < row_of(found, "alpha", scale="Total").cells["alpha"] < 0.97
    retest = row_of(found, "retest", scale="Total").cells
    assert retest["n"] >= 10
    assert retest["icc"] > 0.7
    groups = [
        row_of(found, "by_nyha", scale="Total", group=f"NYHA {each}") for each in ("I", "II", "III", "IV")
    ]
    assert all(milder.cells["mean"] < worse.cells["mean"] for milder, worse in pairwise(groups))
    assert "Uniform" in row_of(found, "dif", scale="Total", item="q15").flag


def check_change_report(study):
    asked = {"instrument": "mlhfq", "by_arm": True, "control": "Control"}
    found = change.findings(MANAGER.staff.actor, timezone.now(), study, asked, lambda *_: None)
    assert row_of(found, "c_statistic", visit="Week 4").cells["low"] > 0.5
    assert row_of(found, "anchor_correlation", visit="Week 4").cells["usable"] == "Yes"
    views = {
        view: row_of(found, "sensitivity", view=view, arm="Control").cells
        for view in ("Strict", "Prorated", "Deaths carried forward", "Deaths as worst score")
    }
    assert views["Prorated"]["n"] > views["Strict"]["n"]
    assert views["Deaths as worst score"]["mean_change"] > views["Deaths carried forward"]["mean_change"]


def check_trail():
    now = timezone.now()
    entries = Entry.objects.exclude(participant_id=None).order_by("chain", "number")
    for (chain, at), (next_chain, next_at) in pairwise(entries.values_list("chain", "at")):
        assert chain != next_chain or at <= next_at <= now
    assert verify(actor=SYSTEM, now=now).problems == []
