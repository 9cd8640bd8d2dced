from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.tick import tick
from epro.corelab.central_classes import central_classes
from epro.corelab.models import Reading
from epro.errors import NotAllowed, Refused
from epro.reports.pdf import participant_report
from epro.responses.attesting import STATEMENT, attest, has_attested
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving, Mode
from epro.responses.models import Alert, Attestation, Response, Unblinding
from epro.responses.review.queries import raise_query
from epro.responses.review.voiding import void_response
from epro.responses.unblinding import report_unblinding
from epro.studies.models import Membership, Role, Study
from tests.responses.entry.test_modes import assert_verifies
from tests.support.api import Program, program
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form, utc
from tests.support.graded_trial import NOW, graded_trial
from tests.support.interviews import at_enrolment, extra_form
from tests.support.pdfs import page_texts, require_pango
from tests.support.portal import text_of

IN_PERSON = Giving(Mode.INTERVIEW)


@pytest.fixture
def form(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    return open_form(make_participant(make_study(at_enrolment("nyha-interview"))), "nyha-interview")


@pytest.fixture
def trial(db, time_machine):
    time_machine.move_to(utc(NOW))
    return graded_trial()


def url(route, participant, *more):
    return reverse(f"portal:{route}", args=[participant.study.code, participant.code, *more])


def by(staff, form):
    return {"actor": staff.actor, "now": timezone.now(), "assessment": form}


def interviewer_for(form):
    return make_staff(form.participant.study, Role.INTERVIEWER)


def give(staff, form):
    return complete_form(form.participant, form.instrument, **by(staff, form), giving=IN_PERSON, every=2)


def test_each_interviewer_attests_before_each_interview(client, form, time_machine):
    first, second, participant = interviewer_for(form), interviewer_for(form), form.participant
    client.force_login(first)
    start = url("blind_interview", participant, form.pk, "interview")
    question = url("blind_interview_question", participant, form.pk, "interview", "q1a")
    assert client.post(question, {"answer": 2}).url == start
    assert "Tick the box" in text_of(client.post(start, {"submission": "a"}))
    assert not Response.objects.exists()
    assert not Attestation.objects.exists()
    assert "Before you start" in client.post(start, {"blind": "on"}, follow=True).text
    assert list(Attestation.objects.values_list("staff", "statement")) == [(first.pk, STATEMENT)]
    for staff, other in [(second, form), (first, extra_form(participant, "nyha-interview"))]:
        with pytest.raises(Refused, match="confirm that you do not know"):
            save_answers(**by(staff, other), answers={"q1a": 2}, giving=IN_PERSON)
    assert not has_attested(first.actor, form, timezone.now() + timedelta(days=2))
    response = give(first, form)
    time_machine.shift(60)
    site = make_staff(participant.study).actor
    void_response(actor=site, now=timezone.now(), response=response, reason="Misfiled")
    assert not has_attested(first.actor, form, timezone.now())
    assert_verifies()


def test_an_unblinded_interviewer_is_taken_off_and_another_starts_afresh(client, form, mail_server):
    first, second, participant = interviewer_for(form), interviewer_for(form), form.participant
    manager = make_staff(participant.study, Role.MANAGER, site=None)
    attest(**by(first, form))
    draft = save_answers(**by(first, form), answers={"q1a": 2}, giving=IN_PERSON).response
    client.force_login(first)
    report = url("report_unblinded", participant, form.pk)
    assert client.post(report, {"timing": "during", "ground": "the device"}).status_code == 200
    listing = client.post(report, {"timing": "during", "ground": "participant"}, follow=True)
    assert "No interview is open now" in text_of(listing)
    tick(now=timezone.now())
    assert [each["To"] for each in mail_server.inbox] == [manager.email]
    assert Unblinding.objects.get().response == draft
    later = extra_form(participant, "nyha-interview")
    again = client.post(report, {"timing": "after", "ground": "staff"}, follow=True)
    assert ("already recorded" in text_of(again), Unblinding.objects.count()) == (True, 1)
    assert client.get(url("blind_interview", participant, later.pk, "interview")).status_code == 404
    with pytest.raises(NotAllowed, match="another interviewer"):
        save_answers(**by(first, form), answers={"q1a": 3}, giving=IN_PERSON)
    with pytest.raises(NotAllowed, match="another interviewer"):
        attest(**by(first, later))
    afresh = give(second, form)
    assert afresh != draft
    assert not afresh.unblindings.exists()
    assert Alert.objects.get(status="open").notice_due_at
    client.force_login(make_staff(participant.study))
    for route in ("today", "alerts"):
        assert "so another is needed" in client.get(reverse(f"portal:{route}", args=["TEST"])).text
    assert_verifies()


def test_a_report_flags_the_reporters_interviews_from_that_one_on(client, form, time_machine):
    first, second, participant = interviewer_for(form), interviewer_for(form), form.participant
    given = [give(first, form)]
    for staff in (first, second, first):
        time_machine.shift(timedelta(days=10))
        given.append(give(staff, extra_form(participant, "nyha-interview")))
    client.force_login(first)
    assert client.get(reverse("portal:interviews_due", args=["TEST"])).text.count("/unblinded/") == 3
    report_unblinding(**by(first, given[1].assessment), ground="staff", timing="after")
    flagged = dict(Unblinding.objects.values_list("response", "timing"))
    assert flagged == {given[1].pk: "after", given[3].pk: "before"}


def test_a_rater_reads_no_answer_anywhere_until_the_lock(client, form):
    participant, study = form.participant, form.participant.study
    response = give(interviewer_for(form), form)
    monitor = make_staff(study, Role.MONITOR).actor
    query = raise_query(actor=monitor, now=timezone.now(), response=response, item="q1a", text="So seldom?")
    rater, words = (
        make_staff(study, Role.CLINICIAN),
        response.pack.wording.label(response.definition.item("q1a"), 2),
    )
    other_role = Membership.objects.create(
        staff=rater, study=study, role=Role.COORDINATOR, site=participant.site
    )
    token = Program(other_role)
    signs = [
        (url("response", participant, response.pk), words),
        (url("query", participant, query.pk), words),
        (url("query", participant, query.pk), "So seldom?"),
        (url("participant", participant), "So seldom?"),
        (reverse("portal:queries", args=["TEST"]), "So seldom?"),
        (reverse("portal:audit", args=["TEST"]), "Item: q7"),
    ]

    def told(staff):
        client.force_login(staff)
        return [sign in text_of(client.get(address)) for address, sign in signs]

    assert all(told(make_staff(study)))
    assert program(study).changes()[0][0]["answers"]
    assert not any(told(rater))
    assert [(each["answers"], each["withheld"]) for each in token.changes()[0]] == [([], True)]
    for address in (signs[1][0], url("review_response", participant, response.pk)):
        assert client.post(address, {"step": "answered", "opened_on": "earlier"}).status_code == 403
    assert client.get(url("correct", participant, response.pk)).status_code == 403
    Study.objects.update(status=Study.Status.LOCKED)
    assert all(told(rater))
    assert token.changes()[0][0]["answers"]


def test_a_rater_learns_the_final_class_only_after_the_sites_own(client, trial):
    def classes(at, for_rater=True):
        return [each.words for each in central_classes(trial.participant, utc(at), for_rater=for_rater)]

    waiting = "Withheld until the site has given its class"
    assert classes(NOW) == ["Class III", "Class II", waiting]
    assert classes(NOW, for_rater=False) == ["Class III", "Class II", "Awaiting grading"]
    client.force_login(trial.clinician)
    page = text_of(client.get(url("participant", trial.participant)))
    assert "Class III Majority of graders" in page
    assert "Class II Adjudicator" in page
    assert f"Interviewer unblinded during the interview {waiting}" in page
    assert classes("2026-06-01 12:00")[2] == "Awaiting grading"
    complete_form(trial.participant, "nyha-class", actor=trial.clinician.actor, giving=Giving(Mode.RATING))
    assert classes(NOW)[2] == "Awaiting grading"


def test_site_staff_find_no_grade_or_code_in_the_trail(client, trial):
    def trail(staff):
        client.force_login(staff)
        return text_of(client.get(reverse("portal:audit", args=["TEST"]) + "?kind=other"))

    code = Reading.objects.latest("pk").code
    assert code in trail(make_staff(trial.study, Role.MONITOR))
    site = trail(make_staff(trial.study))
    # The two final classes, and none of the six grades.
    assert code not in site
    assert site.count("NYHA class:") == 2
    assert "NYHA class:" not in trail(trial.clinician)


def test_the_report_gives_the_final_class(trial):
    require_pango()

    def pages(actor):
        return page_texts(participant_report(actor=actor, now=timezone.now(), participant=trial.participant))

    first, *rest = pages(make_staff(trial.study).actor)
    assert "Core lab, 27 Apr 2026: Awaiting grading. Interviewer unblinded during the interview" in first
    assert "Core lab, 30 Mar 2026: Class II (adjudicator)" in first
    assert any("Baseline, 2 Mar 2026: Class III (majority of graders)" in page for page in rest)
    for actor in (trial.clinician.actor, SYSTEM):
        assert "27 Apr 2026: Withheld until the site has given its class" in pages(actor)[0]
