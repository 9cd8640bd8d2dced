"""The whole demo, made once by the real command and then read in several ways."""

import re
from collections import Counter
from io import StringIO
from itertools import pairwise

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.responses.agenda import agenda_of
from epro.responses.models import Response
from epro.responses.results import results_of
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
    check_trail()


def check_patient_links(printed):
    links = re.findall(r"^Patient link (\S+): +http://127\.0\.0\.1:8123/p/(\w+)$", printed, re.MULTILINE)
    assert [code for code, _ in links] == ["DEMO-HF", "DEMO-HCM"]
    for code, token in links:
        participant = find_link(token).participant
        assert participant.study.code == code
        assert agenda_of(participant, timezone.now()).open[0].definition.id in ("mlhfq", "hcmsq-v2")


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
        "coordinator@example.org": 4,
        "clinician@example.org": 4,
        "manager@example.org": 4,
        "monitor@example.org": 4,
        "interviewer@example.org": 0,
        "grader@example.org": 0,
        "adjudicator@example.org": 0,
        "admin@example.org": 0,
        "sponsor@example.org": 0,
        "site02@example.org": 2,
    }


def check_study(study, instrument):
    participants = list(study.participants.all())
    assert len(participants) == 20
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
    assert seen["3 of 7"] or instrument == "mlhfq"


def check_variety():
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
    assert waiting.assessments.filter(status="open").count() == 6


def check_trail():
    now = timezone.now()
    entries = Entry.objects.exclude(participant_id=None).order_by("chain", "number")
    for (chain, at), (next_chain, next_at) in pairwise(entries.values_list("chain", "at")):
        assert chain != next_chain or at <= next_at <= now
    assert verify(actor=SYSTEM, now=now).problems == []
