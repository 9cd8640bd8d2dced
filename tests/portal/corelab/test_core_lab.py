import re

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.corelab.managing import draw_repeats
from epro.corelab.models import FinalClass, Reading
from epro.corelab.roster import graders_wanted
from epro.studies.models import Role
from tests.support.builders import make_participant, make_staff
from tests.support.core_lab import give, graded_study, interview, waiting
from tests.support.portal import text_of

GRADING = "/studies/TEST/grading/"


def without_codes(page):
    return re.sub(r"\b\w{4}-\w{4}\b|\w{64}", "", page.text), sorted(page.headers)


def test_the_page_is_the_same_whoever_the_participant_and_for_a_repeat(client):
    study, graders = graded_study()
    give(interview(study), 2, 2, 2)
    client.force_login(graders[0])
    pages = []
    for site, language in [("01", "en"), ("02", "es")]:
        response = interview(study, make_participant(study, site=site, language=language))
        pages.append(without_codes(client.get(GRADING)))
        give(response, 2, 3, 3)
    draw_repeats(actor=SYSTEM, now=timezone.now(), study=study, size=3)
    repeat = client.get(GRADING)
    assert "Rarely under 1 block" in text_of(repeat)
    assert pages == [without_codes(repeat)] * 2
    assert not re.search("2026|[Tt]elephone|[Rr]epeat", repeat.text)


def test_grading_without_javascript_once_however_often_it_is_sent(client):
    study, graders = graded_study()
    mine, theirs, _ = waiting(interview(study, q1c=4, q1d=2, q5a=1, q5b=1))
    client.force_login(graders[0])
    page = text_of(client.get(GRADING))
    assert "Frequently conflict A at a normal pace Rarely conflict A quickly" in page
    assert "Hills Never Avoids it because of symptoms" in page
    for bad in ({"code": mine.code}, {"code": mine.code, "nyha_class": 5}, {"code": "\0", "nyha_class": 1}):
        assert "Choose a class." in client.post(GRADING, bad).text
    assert (
        "nothing was saved" in client.post(GRADING, {"code": theirs.code, "nyha_class": 1}, follow=True).text
    )
    for _ in range(2):
        page = text_of(client.post(GRADING, {"code": mine.code, "nyha_class": 3}, follow=True))
        assert f"Your last: {mine.code}, class III" in page
        assert "No worksheet is waiting" in page
    client.post(f"{GRADING}last/", {"code": mine.code, "nyha_class": 2})
    assert list(Reading.objects.exclude(graded_at=None).values_list("nyha_class", flat=True)) == [2]
    lock_study(actor=SYSTEM, now=timezone.now(), study=study)
    assert "takes no grades" in client.get(GRADING).text


def test_the_adjudicator_sees_the_grades_without_names(client):
    study, _ = graded_study()
    response = interview(study)
    readings = give(response, 4, 1, 2)
    client.force_login(make_staff(study, Role.ADJUDICATOR, site=None))
    page = client.get("/studies/TEST/adjudication/")
    assert "The graders gave I, II, IV" in text_of(page)
    assert "you cannot change it" in text_of(page)
    for secret in ("Synthetic grader", response.participant.code, *(each.code for each in readings)):
        assert secret not in page.text
    client.post("/studies/TEST/adjudication/", {"code": page.context["code"], "nyha_class": 3})
    assert FinalClass.objects.get().nyha_class == 3


def test_the_manager_is_told_what_is_stuck_and_can_free_it(client):
    study, _ = graded_study(2)
    give(interview(study), 2, 2)
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    page = text_of(client.get("/studies/TEST/core-lab/"))
    assert "Each interview needs 3, and 2 are appointed. 1 interview cannot get a final class." in page
    lock_page = text_of(client.get("/studies/TEST/setup/lock/"))
    assert "Interviews with no final class 1" in lock_page
    assert "Central grading" in lock_page
    client.post("/studies/TEST/core-lab/graders/", {"graders": 2, "reason": "Synthetic"})
    assert graders_wanted(study.pk) == 2
    interview(study)
    sample = "/studies/TEST/core-lab/repeats/"
    assert "Not drawn yet: 1, of which 0 graded at least 90 days ago." in client.get(sample).text
    assert "can be drawn: 1." in client.post(sample, {"size": 2, "days_ago": 0}).text
    page = text_of(client.post(sample, {"size": 1, "days_ago": 0}, follow=True))
    assert "Majority agreed 1" in page
    assert page.count("Synthetic grader 1 1 1 0") == 2


def test_a_study_with_no_interview_has_no_core_lab_in_its_menu(client, study):
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    assert "Central grading" not in client.get("/studies/TEST/setup/").text
