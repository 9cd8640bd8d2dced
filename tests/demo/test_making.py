from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import transaction

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.demo.making import STUDIES, make_demo
from epro.demo.oversight import ARMS
from epro.demo.staff import ACCOUNTS, COORDINATOR, GRADERS, existing_accounts
from epro.errors import Refused
from epro.responses.assessments.agenda import agenda_of
from epro.schedule.templates import mlhfq_every_four_weeks
from epro.studies.models import Participant, Staff, Study
from tests.support.builders import complete_form, make_study, utc

pytestmark = pytest.mark.django_db

NOW = utc("2026-06-10 12:00")
VISITORS_ONLY = tuple(replace(demo, stories=()) for demo in STUDIES)


def assert_ready(visitors, now):
    heart_failure, diary = (agenda_of(visitors[code], now) for code in ("DEMO-HF", "DEMO-HCM"))
    assert heart_failure.open[0].definition.id == "mlhfq"
    assert visitors["DEMO-HF"].responses.filter(instrument="mlhfq", status="completed").count() == 3
    assert diary.open[0].definition.id == "hcmsq-v2"
    assert [week.done for week in diary.weeks] == [3]
    assert agenda_of(visitors["DEMO-CLINIC"], now).open[0].assessment.occurrence == 2


@pytest.mark.parametrize(
    "moment",
    [
        "2026-06-09 23:00",  # midnight in London
        "2026-06-10 04:59",  # a minute to midnight in Chicago
        "2026-06-10 05:00",
        "2026-03-08 08:00",  # Chicago's clocks go forward
        "2026-10-25 01:30",  # London's repeated hour
    ],
)
def test_whatever_the_hour_each_visitor_is_mid_study_with_a_form_open(moment):
    assert_ready(make_demo(now=utc(moment), studies=VISITORS_ONLY), utc(moment))


def test_later_runs():
    first = make_demo(now=NOW, studies=VISITORS_ONLY)
    check_a_second_run_changes_nothing(first)
    for days in (10, 28, 400):
        with transaction.atomic():
            check_forms_are_open_and_the_trail_intact(NOW + timedelta(days=days))
            transaction.set_rollback(True)
    check_a_visitor_who_has_answered_is_followed_by_another(first)


def check_a_second_run_changes_nothing(first):
    entries = Entry.objects.count()
    assert make_demo(now=NOW + timedelta(minutes=5), studies=VISITORS_ONLY) == first
    assert Entry.objects.count() == entries


def check_forms_are_open_and_the_trail_intact(later):
    assert_ready(make_demo(now=later, studies=VISITORS_ONLY), later)
    assert verify(actor=SYSTEM, now=later).problems == []


def check_a_visitor_who_has_answered_is_followed_by_another(first):
    complete_form(first["DEMO-HCM"], "hcmsq-v2", now=NOW)
    second = make_demo(now=NOW, studies=VISITORS_ONLY)
    assert_ready(second, NOW)
    assert second["DEMO-HF"] == first["DEMO-HF"]
    assert Participant.objects.count() == 4


def test_a_demo_with_one_grader_and_an_earlier_protocol_still_starts(monkeypatch):
    accounts = [each for each in ACCOUNTS if each not in GRADERS[1:]]
    earlier = replace(
        VISITORS_ONLY[0],
        protocol=mlhfq_every_four_weeks().model_copy(update={"arms": ARMS}),
        features=(),
        study_features=(),
    )
    with monkeypatch.context() as patch:
        patch.setattr("epro.demo.staff.ACCOUNTS", accounts)
        make_demo(now=NOW, studies=(earlier,))
    visitor = make_demo(now=NOW, studies=VISITORS_ONLY[:1])["DEMO-HF"]
    assert agenda_of(visitor, NOW).open[0].definition.id == "mlhfq"
    assert existing_accounts() == accounts


def test_a_database_with_a_real_study_is_left_alone():
    make_study(code="REAL")
    with pytest.raises(Refused, match="REAL, which is not synthetic"):
        make_demo(now=NOW)
    assert (Study.objects.count(), Staff.objects.count()) == (1, 0)


def test_a_failure_part_way_leaves_nothing_behind():
    def fail(timeline):
        raise Refused("Stopped.")

    with pytest.raises(Refused, match="Stopped"):
        make_demo(now=NOW, studies=(VISITORS_ONLY[0], replace(VISITORS_ONLY[1], features=(fail,))))
    assert (Study.objects.count(), Staff.objects.count(), Entry.objects.count()) == (0, 0, 0)


def test_passwords_depend_on_the_instances_key(settings):
    before = COORDINATOR.password
    settings.SECRET_KEY = "the key of another instance"
    assert COORDINATOR.password != before
