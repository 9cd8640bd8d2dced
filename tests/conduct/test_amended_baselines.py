"""An amendment of the rule for the baseline: whom its review names, and what becomes of alerts."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import SYSTEM
from epro.conduct.amended_baselines import baseline_effects
from epro.conduct.amending import amend
from epro.conduct.participation import change_status
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.reminders.models import Message
from epro.responses.models import Alert, Firing
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.drafting import edit_protocol, working_copy
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db
NOW = utc("2026-04-10 12:00")
FALL = {"kind": "change", "key": "fall", "label": "Fall", "score": "overall_summary", "than": "baseline"}
DAYS = {"baseline": 1, "week2": 15, "week5": 36, "week6": 43}


def trial(**settings):
    visits = tuple(
        Visit(key=key, name=key.title(), due=Offset(day=day), forms=("kccq-12",)) for key, day in DAYS.items()
    )
    return make_study(Protocol(visits=visits, alerts={"kccq-12": [FALL | {"worse_by": 5}]}, **settings))


def patient(study, first, fall=""):
    """Day 1 is 3 March. They score 100 on `first`, and 0 on `fall`."""
    person = make_participant(study, day_one=date(2026, 3, 3))
    for day, every in [(first, 5), (fall, 1)]:
        if day:
            complete_form(person, "kccq-12", now=utc(f"2026-{day} 12:00"), every=every)
    return person


def allow_late(study, days, *, adopt=True):
    by = {"actor": SYSTEM, "now": NOW, "study": study}
    edit_protocol(**by, edit=lambda protocol: protocol.model_copy(update={"late_baseline_days": days}))
    if adopt:
        amend(**by, reviewed=working_copy(study), reason="Late baselines")


def withdraw(person):
    change_status(actor=SYSTEM, now=NOW, participant=person, status="withdrawn", on=NOW.date(), reason="Told")


def told_of():
    return set(Message.objects.filter(kind="alert").values_list("participant__code", flat=True))


def test_the_review_names_whose_baseline_would_change(client):
    study = trial()
    patient(study, "03-03")
    withdraw(patient(study, "03-04"))
    allow_late(study, 1, adopt=False)
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    page = text_of(client.get("/studies/TEST/protocol/amend/"))
    assert "Whose baseline changes: 1 participant" in page
    assert "01-002 Withdrawn KCCQ-12 of 4 Mar 2026 (Baseline) would become the baseline." in page
    assert "stay as they are." not in page


def test_naming_them_takes_no_more_queries_for_more_participants():
    study, counts = trial(late_baseline_days=1), []
    for total in (1, 2):
        patient(study, "03-04")
        with CaptureQueriesContext(connection) as queries:
            effects = baseline_effects(study, study.protocol.model_copy(update={"late_baseline_days": 0}))
        stops = ["KCCQ-12 of 4 Mar 2026 (Baseline) would stop being the baseline."]
        assert [each.changes for each in effects] == [stops] * total
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_taking_up_day_one_names_those_whose_first_score_served():
    visit = Visit(key="first", name="First", due=Offset(anchor="enrolment"), forms=("kccq-12",))
    study = make_study(Protocol(visits=(visit,), uses_day_one=False))
    complete_form(make_participant(study), "kccq-12", every=5)
    [effect] = baseline_effects(study, study.protocol.model_copy(update={"uses_day_one": True}))
    assert effect.changes == [
        "KCCQ-12 of 2 Mar 2026 (First) would stop being the baseline in statistical reports."
    ]


def test_alerts_are_judged_again_with_messages_only_about_news():
    study = trial()
    make_staff(study)
    old = patient(study, "03-04", "03-17")
    patient(study, "03-04", "04-07")
    withdraw(patient(study, "03-04", "04-07"))
    allow_late(study, 1)
    tick(now=NOW)
    assert Alert.objects.filter(status="open").count() == 3
    assert told_of() == {"01-002"}

    # Nobody has been told of the quiet alert, so a fresh fall is news.
    complete_form(old, "kccq-12", now=utc("2026-04-11 12:00"), every=1)
    assert told_of() == {"01-001", "01-002"}


def test_an_alert_is_withdrawn_with_its_baseline():
    study = trial(late_baseline_days=1)
    withdraw(patient(study, "03-04", "03-17"))
    allow_late(study, 0)
    assert Firing.objects.get().cause == "no_longer_met"
    assert verify(actor=SYSTEM, now=NOW).problems == []
