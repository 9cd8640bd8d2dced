from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.audit.trail import recording
from epro.conduct import amending
from epro.conduct.amendment_effects import effects_of
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.responses.entry.paper import enter_paper_form
from epro.responses.models import Score
from epro.responses.scores.results import results_of, scores_of
from epro.schedule.editing import with_part, with_values, without_part
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Repeat, Visit
from epro.studies.changes import StudyLocked
from epro.studies.drafting import edit_protocol, working_copy
from epro.studies.models import Allocation, Study
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

pytestmark = pytest.mark.django_db
START = utc("2026-03-02 18:00")
LATER = utc("2026-03-12 12:00")


def visit(key, day, form="pgis"):
    return Visit(key=key, name=key.title(), due=Offset(anchor="enrolment", day=day), forms=(form,))


def study_with(*visits, **more):
    return make_study(Protocol(visits=visits, **more), now=START)


def edit(study, change):
    edit_protocol(actor=SYSTEM, now=LATER, study=study, edit=change)


def adopt(study, now=LATER, **more):
    given = {"actor": SYSTEM, "reviewed": working_copy(study), "reason": "Amendment 1"} | more
    amending.amend(now=now, study=study, **given)


def forms_of(participant):
    return {each.label: (each.due_on, each.status) for each in participant.assessments.all()}


def test_the_preview_names_what_the_amendment_then_does():
    study = study_with(visit("done", 1), visit("moves", 29), visit("goes", 57))
    participant = make_participant(study, now=START)
    complete_form(participant, "pgis", now=START)
    for each in (visit("done", 20), visit("moves", 36), visit("past", 3), visit("new", 85)):
        edit(study, lambda protocol, each=each: with_part(protocol, "visits", each))
    edit(study, lambda protocol: without_part(protocol, "visits", "goes"))
    assert forms_of(participant)["Moves"] == (date(2026, 3, 30), "upcoming")

    [effect] = effects_of(study, working_copy(study), LATER)
    assert effect.added == ["PGIS, New: 25 May 2026 (open 22 May 2026 to 28 May 2026)"]
    assert effect.moved == ["PGIS, Moves: 6 Apr 2026 (was 30 Mar 2026; open 3 Apr 2026 to 9 Apr 2026)"]
    assert effect.cancelled == ["PGIS, Goes: 27 Apr 2026"]

    adopt(study)
    assert forms_of(participant) == {
        "Done": (date(2026, 3, 2), "completed"),
        "Past": (date(2026, 3, 4), "cancelled"),
        "Moves": (date(2026, 4, 6), "upcoming"),
        "Goes": (date(2026, 4, 27), "cancelled"),
        "New": (date(2026, 5, 25), "upcoming"),
    }
    assert (study.protocol_version.number, working_copy(study)) == (2, study.protocol)
    assert Entry.objects.get(action="participant.amended").reason.text == "Amendment 1"
    assert verify(actor=SYSTEM, now=LATER).problems == []


def test_a_finished_diary_week_keeps_its_score_when_its_period_is_removed():
    period = DiaryPeriod(key="d", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset(day=21))
    study = study_with(diaries=(period,))
    participant = make_participant(study, now=START, day_one=START.date())
    for day in range(4):
        complete_form(participant, "hcmsq-v2", now=START + timedelta(days=day), every=1)

    def week_one():
        participant.refresh_from_db()
        [results] = results_of(participant, LATER)
        return next((p.week, p.value) for p in results.series["sob"].points if p.label == "Week 1")

    before = week_one()
    edit(study, lambda protocol: without_part(protocol, "diaries", "d"))
    [effect] = effects_of(study, working_copy(study), LATER)
    assert effect.cancelled[0].endswith("11 diary days, 12 Mar 2026 to 22 Mar 2026")
    adopt(study)
    assert participant.assessments.filter(status="cancelled").count() == 11
    assert week_one() == before
    assert before[1] is not None


def test_rounds_of_a_new_repeat_that_were_already_past_are_never_asked():
    study = study_with(visit("start", 1))
    participant = make_participant(study, now=START)
    edit(study, lambda p: with_part(p, "repeats", Repeat(key="r", name="Round", instrument="mlhfq")))
    with pytest.raises(Refused, match="MLHFQ: the wording is a stand-in"):
        adopt(study)
    adopt(study, accept_stand_in=True)
    complete_form(participant, "mlhfq", now=utc("2026-03-30 12:00"))
    forms = forms_of(participant)
    assert (forms["Round 1"][1], forms["Round 3"]) == ("cancelled", (date(2026, 4, 27), "upcoming"))


def test_the_tick_reaches_those_whom_the_request_left(monkeypatch):
    monkeypatch.setattr(amending, "AT_ONCE", 1)
    study = study_with(visit("moves", 29))
    people = [make_participant(study, now=START) for _ in range(2)]
    edit(study, lambda protocol: with_part(protocol, "visits", visit("moves", 30)))
    adopt(study)
    assert sorted(forms_of(each)["Moves"][0].day for each in people) == [30, 31]
    tick(now=LATER)
    assert [forms_of(each)["Moves"][0].day for each in people] == [31, 31]
    assert not amending.pending_updates(study).exists()


def test_the_preview_makes_no_more_queries_for_more_participants():
    study = study_with(visit("moves", 29))
    new, counts = with_part(study.protocol, "visits", visit("moves", 30)), []
    for total in (1, 2, 3):
        make_participant(study, now=START)
        with CaptureQueriesContext(connection) as queries:
            assert len(effects_of(study, new, LATER)) == total
        counts.append(len(queries))
    assert len(set(counts)) == 1


def test_scores_keep_their_rule_until_they_are_rescored():
    study = study_with(visit("start", 1, "mlhfq"))
    participant = make_participant(study, now=START)
    enter_paper_form(
        actor=make_staff(study).actor,
        now=START,
        assessment=participant.assessments.get(),
        pack=study.questionnaires.get().packs.get(language="en"),
        typed={f"q{number}": "2" if number > 1 else "" for number in range(1, 22)},
        filled_in_on=START.date(),
    )
    response = participant.responses.get()
    edit(study, lambda protocol: with_values(protocol, missing="prorate"))
    adopt(study)
    assert scores_of(response)["total"].value is None
    amending.rescore(actor=SYSTEM, now=LATER, study=study, reason="Analysis plan")
    totals = Score.objects.filter(name="total").order_by("pk")
    assert list(totals.values_list("value", "missing_rule", "replaced_at")) == [
        (None, "strict", LATER),
        (42, "prorate", None),
    ]
    assert verify(actor=SYSTEM, now=LATER).problems == []
    with pytest.raises(Refused, match="already scored"):
        amending.rescore(actor=SYSTEM, now=LATER, study=study, reason="Again")


def test_an_arm_in_use_cannot_go_even_if_it_was_free_when_it_was_edited_out():
    study = study_with(visit("start", 1), arms=("A", "B"))
    participant = make_participant(study, now=START)
    edit(study, lambda protocol: with_values(protocol, arms=["A"]))
    with recording(actor=SYSTEM, now=START, study_id=study.pk, participant_id=participant.pk) as trail:
        trail.add("participant.allocated", Allocation(participant=participant, arm="B"))
    with pytest.raises(Refused, match="“B” cannot be removed"):
        adopt(study)
    with pytest.raises(Refused, match="Arms have been recorded, so “A” cannot be removed"):
        edit(study, lambda protocol: with_values(protocol, arms=[]))


def test_an_amendment_needs_the_right_a_reason_a_review_and_an_unlocked_study():
    study = study_with(visit("start", 1))
    with pytest.raises(Refused, match="no changes"):
        adopt(study)
    edit(study, lambda protocol: with_values(protocol, require_pin=True))
    with pytest.raises(NotAllowed):
        adopt(study, actor=make_staff(study).actor)
    with pytest.raises(Refused, match="Give a reason"):
        adopt(study, reason=" ")
    with pytest.raises(Refused, match="Someone else"):
        adopt(study, reviewed=study.protocol)
    Study.objects.update(status="locked")
    with pytest.raises(StudyLocked):
        adopt(study)
    assert study.protocol_versions.count() == 1
