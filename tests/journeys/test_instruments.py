"""A patient completes the KCCQ, the LVD-36 and the anchors on a phone."""

from datetime import timedelta

import pytest
from django.utils import timezone

from epro.responses.models import Response
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.links import link_url
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_participant, make_study
from tests.support.patient import answer_questions, send_form, start_form

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.mark.parametrize(
    ("instrument", "answers", "name", "expected"),
    [
        ("kccq-23", {"every": 3, "q5": 4, "q7": 4, "q1f": 6}, "overall_summary", 50),
        ("kccq-12", {"every": 5, "q3": 7, "q4": 7, "q6": 1, "q7": 1}, "overall_summary", 75),
        ("lvd-36", {f"q{number}": 1 for number in range(1, 10)}, "total", 25),
        ("pgis", {"severity": 2}, "severity", 2),
        ("pgic", {"change": 6}, "change", 6),
    ],
)
def test_the_form_is_completed_and_scored(browser, instrument, answers, name, expected):
    visit = Visit(key="week4", name="Week 4", due=Offset(day=29), forms=(instrument,))
    start = timezone.now() - timedelta(days=28)
    study = make_study(Protocol(visits=(visit,)), now=start)
    patient = make_participant(study, now=start, day_one=start.date())
    page = browser.new_context(viewport=PHONE).new_page()
    page.goto(link_url(patient))
    start_form(page)
    assert_accessible(page)
    answer_questions(page, **answers)
    send_form(page)
    assert Response.objects.get(status="completed").scores.get(name=name).value == expected
