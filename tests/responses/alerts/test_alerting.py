from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import SYSTEM
from epro.audit.checking import differences, replay
from epro.audit.trail import recording
from epro.conduct.scheduling import set_day_one
from epro.errors import NotAllowed, Refused
from epro.instruments.alerts import AnswerAlert, ChangeAlert, ScoreAlert
from epro.instruments.marks import Mark
from epro.responses.alerts.alerting import review_alerts
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.alerts.readings import Readings
from epro.responses.entry.modes import Giving, Mode
from epro.responses.entry.paper import enter_paper_form
from epro.responses.entry.progress import current_answers
from epro.responses.entry.storing import DECLINED, store_scores
from epro.responses.entry.transcribing import store_whole_response
from epro.responses.models import Alert, Firing
from epro.responses.review.correcting import correct_answers
from epro.responses.review.voiding import void_response
from epro.responses.scores.results import results_of
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit
from epro.studies.changes import changing_participant
from epro.studies.models import Role, Study
from epro.studies.questionnaires import pack_for
from epro.studies.setup import store_protocol
from tests.support.alerts import answer_diary
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

pytestmark = pytest.mark.django_db
DIARY = "hcmsq-v2"


def at(day, minute=0):
    """Enrolment is on 1 January and Day 1 on the 8th, so the baseline week is days 1 to 7."""
    return utc("2026-01-01 18:00") + timedelta(days=day - 1, minutes=minute)


def protocol(**rules):
    start = Offset(anchor="enrolment")
    visits = tuple(
        Visit(key=f"v{day}", name=f"Visit {n}", due=Offset(anchor="enrolment", day=day), forms=("mlhfq",))
        for n, day in enumerate((1, 29, 57), 1)
    )
    diaries = (
        DiaryPeriod(key="screening", name="Screening", instrument=DIARY, first=start, last=Offset(day=-1)),
        DiaryPeriod(key="treatment", name="Week", instrument=DIARY, first=Offset(), last=Offset(day=42)),
    )
    return Protocol(visits=visits, diaries=diaries, **rules)


def enrolled(**rules):
    participant = make_participant(make_study(protocol(**rules), now=at(1)), now=at(1))
    set_day_one(actor=SYSTEM, now=at(1), participant=participant, on=date(2026, 1, 8))
    return participant


def breathless(participant, days, sob):
    return [complete_form(participant, DIARY, now=at(day), q1=sob) for day in days]


def mlhfq(participant, day, total):
    answers = {f"q{n + 1}": min(5, max(0, total - 5 * n)) for n in range(21)}
    return complete_form(participant, "mlhfq", now=at(day), **answers)


def firings():
    rows = Firing.objects.order_by("pk")
    return list(rows.values_list("alert__rule", "on__day", "value", "before", "cause"))


def acknowledge(now):
    acknowledge_alert(actor=SYSTEM, now=now, alert=Alert.objects.get(status="open"), note="Called.")


def changing(participant, now):
    return changing_participant(participant, actor=SYSTEM, now=now, right=None)


def review(participant, instrument, now):
    with changing(participant, now) as trail:
        review_alerts(trail, participant, instrument)


def correct(response, now, **answers):
    actor = make_staff(response.participant.study).actor
    correct_answers(actor=actor, now=now, response=response, answers=answers, reason="Told us so")


def void(response, now):
    actor = make_staff(response.participant.study).actor
    void_response(actor=actor, now=now, response=response, reason="Wrong participant")


def amend(participant, now, **rules):
    with recording(actor=SYSTEM, now=now, study_id=participant.study_id) as trail:
        store_protocol(trail, participant.study, protocol(**rules), reason="Amendment")


def bring_in(participant, instrument, day, now, **answers):
    pack, on = pack_for(participant, instrument), at(day).date()
    marks = {item.key: Mark("given", answers.get(item.key, 0)) for item in pack.wording.definition.items}
    with changing(participant, now) as trail:
        form = participant.assessments.get(instrument=instrument, due_on=on)
        return store_whole_response(trail, form, pack, marks, giving=Giving(Mode.IMPORTED), filled_in_on=on)


@pytest.mark.parametrize(
    ("answers", "rules"), [({"q11": 1}, ["fainting"]), ({"q9": 3}, ["chest_pain"]), ({"q9": 2, "q11": 0}, [])]
)
def test_an_answer_alerts_although_the_form_is_never_sent(answers, rules):
    answer_diary(enrolled(), at(1), **answers)
    assert [alert.rule for alert in Alert.objects.all()] == rules


def test_an_answer_that_meets_no_rule_costs_no_query():
    watched = enrolled()
    unwatched = make_participant(make_study(protocol(alerts={DIARY: ()}), code="NONE", now=at(1)), now=at(1))
    counts = []
    for participant in (watched, unwatched):
        with CaptureQueriesContext(connection) as queries:
            answer_diary(participant, at(1), q1=4, q11=0)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_firings_join_the_open_alert_and_only_a_new_answer_raises_another():
    participant = enrolled()
    for day in (1, 2):
        complete_form(participant, DIARY, now=at(day), q11=1)
    answer_diary(participant, at(3), q11=1)
    assert Alert.objects.get().firings.count() == 3
    acknowledge(at(3, 1))
    complete_form(participant, DIARY, now=at(3, 2), q11=1)
    review(participant, DIARY, at(3, 3))
    assert Alert.objects.get().status == "acknowledged"
    answer_diary(participant, at(4), q11=1)
    assert Alert.objects.get(status="open").firings.get().on == date(2026, 1, 4)
    problems = differences(
        replay(f"participant:{participant.pk}"), [*Alert.objects.all(), *Firing.objects.all()]
    )
    assert [each for each in problems if each.startswith(("alert", "firing"))] == []


def test_a_fainting_answer_that_is_taken_back_stays_to_be_seen():
    participant = enrolled()
    answer_diary(participant, at(1), q11=1)
    answer_diary(participant, at(1, 1), q11=0)
    assert firings() == [("fainting", 1, 1, None, "changed")]
    assert Alert.objects.get().status == "open"


def test_a_week_alerts_from_its_fourth_day_and_once_only():
    participant = enrolled()
    breathless(participant, (1, 2, 3, 4), 1)
    breathless(participant, (8, 9, 10), 3)
    assert firings() == []
    breathless(participant, [11], 3)
    assert firings() == [("sob_worse", 14, 3, 1, "")]
    acknowledge(at(11, 1))
    breathless(participant, [12], 2)
    assert firings() == [("sob_worse", 14, 3, 1, "no_longer_met")]
    breathless(participant, (13, 14), 4)
    assert firings() == [("sob_worse", 14, 22 / 7, 1, "")]
    assert not Alert.objects.filter(status="open")
    breathless(participant, (15, 16, 17, 18), 3)
    assert Alert.objects.get(status="open").firings.get().label == "Week 2"


def test_moving_day_one_keeps_an_acknowledged_week_and_judges_the_new_baseline():
    participant = enrolled()
    breathless(participant, (2, 3, 4, 5), 1)
    breathless(participant, (9, 10, 11, 12), 3)
    acknowledge(at(12, 1))
    move = {"actor": SYSTEM, "now": at(13), "participant": participant, "reason": "Dosed later"}
    set_day_one(**move, on=date(2026, 1, 9))
    assert firings() == [("sob_worse", 15, 3, 1, "")]
    set_day_one(**move, on=date(2026, 1, 13))
    assert firings() == [("sob_worse", 15, 3, 1, "no_longer_met")]


def test_setting_day_one_late_raises_what_had_no_baseline():
    participant = make_participant(make_study(protocol(), now=at(1)), now=at(1))
    breathless(participant, (1, 2, 3, 4), 0)
    breathless(participant, (8, 9, 10, 11), 2)
    assert firings() == []
    set_day_one(actor=SYSTEM, now=at(12), participant=participant, on=date(2026, 1, 8))
    assert firings() == [("sob_worse", 14, 2, 0, "")]


def test_last_time_is_found_across_a_gap_and_agrees_with_the_results():
    rule = ChangeAlert(key="up", label="Up", score="sob", weekly=True, than="last", worse_by=1)
    participant = enrolled(alerts={DIARY: (rule,)})
    breathless(participant, (1, 2, 3), 1)
    breathless(participant, [4], 2)
    breathless(participant, (15, 16), 0)
    breathless(participant, (43, 44, 45, 46), 3)
    assert firings() == [("up", 18, 3, 1.25, "")]
    [results] = [each for each in results_of(participant, at(46)) if each.definition.diary]
    readings = Readings(participant, results.definition, at(46).date(), date.min).of(rule)
    shown = [(point.on, point.value) for point in results.series["sob"].points if point.value is not None]
    assert [(each.on, each.value) for each in readings.values()] == shown


def test_sending_a_diary_day_reads_only_its_week_and_the_baseline():
    participant = enrolled()
    breathless(participant, (1, 8, 15, 22), 1)
    with CaptureQueriesContext(connection) as queries:
        breathless(participant, [36], 1)
    [read] = [each["sql"] for each in queries if 'FROM "responses_score"' in each["sql"]]
    with connection.cursor() as cursor:
        cursor.execute(read)
        assert len(cursor.fetchall()) == 2


def test_a_total_alerts_when_more_than_ten_worse_than_last_time_and_follows_corrections():
    participant = enrolled()
    _, second, _ = (mlhfq(participant, day, total) for day, total in [(1, 20), (29, 30), (57, 41)])
    assert firings() == [("total_worse", 26, 41, 30, "")]
    correct(second, at(58), q21=1)
    assert firings() == [("total_worse", 26, 41, 30, "no_longer_met"), ("total_worse", 29, 31, 20, "")]
    void(second, at(59))
    assert firings() == [("total_worse", 26, 41, 20, ""), ("total_worse", 29, 31, 20, "voided")]
    assert Alert.objects.count() == 1


def test_a_study_sets_its_own_rules_on_any_item_or_score():
    rules = (
        AnswerAlert(key="none", label="No swelling", item="q1", at_most=0),
        ScoreAlert(key="high", label="High", score="total", at_least=24),
        ChangeAlert(key="rise", label="Rise", score="total", than="baseline", worse_by=24),
    )
    participant = enrolled(alerts={"mlhfq": rules})
    for day, total in [(1, 0), (29, 23), (57, 24)]:
        mlhfq(participant, day, total)
    assert firings() == [("none", 1, 0, None, ""), ("high", 26, 24, None, ""), ("rise", 26, 24, 0, "")]


def test_a_correction_or_a_void_raises_and_withdraws_an_answer():
    first, second = breathless(enrolled(), (1, 2), 0)
    for response in (first, second):
        correct(response, at(3), q11=1)
    correct(first, at(4), q11=0)
    void(second, at(4))
    assert firings() == [("fainting", 1, 1, None, "corrected"), ("fainting", 2, 1, None, "voided")]


def test_a_review_raises_what_an_answer_should_have_raised(monkeypatch):
    participant = enrolled()
    monkeypatch.setattr("epro.responses.entry.storing.alert_on_answers", lambda *given: None)
    complete_form(participant, DIARY, now=at(1), q11=1)
    assert firings() == []
    review(participant, DIARY, at(2))
    assert firings() == [("fainting", 1, 1, None, "")]


def test_what_predates_a_rule_is_not_raised_until_it_is_itself_changed():
    participant = enrolled(alerts={DIARY: (), "mlhfq": ()})
    complete_form(participant, DIARY, now=at(1), q11=1)
    mlhfq(participant, 1, 0)
    second = mlhfq(participant, 29, 20)
    amend(participant, at(30))
    review(participant, DIARY, at(31))
    correct(second, at(31), q1=4, q21=1)
    assert firings() == []
    correct(second, at(32), q21=2)
    assert firings() == [("total_worse", 29, 21, 0, "")]


def test_rescoring_does_not_make_old_history_new():
    participant = enrolled(alerts={"mlhfq": ()}, allow_decline=True)
    mlhfq(participant, 1, 0)
    second = complete_form(participant, "mlhfq", now=at(29), every=2, q1=DECLINED)
    amend(participant, at(30), missing="prorate")
    with changing(participant, at(30)) as trail:
        second.scores.update(replaced_at=trail.now)
        store_scores(trail, second, current_answers(second))
        review_alerts(trail, participant, "mlhfq")
    assert second.scores.get(name="total", replaced_at=None).value == 42
    assert firings() == []


def test_an_amendment_withdraws_nothing():
    participant = enrolled()
    mlhfq(participant, 1, 0)
    mlhfq(participant, 29, 20)
    stricter = ChangeAlert(key="total_worse", label="Much worse", score="total", than="last", worse_by=50)
    amend(participant, at(30), alerts={"mlhfq": (stricter,)})
    review(participant, "mlhfq", at(31))
    assert firings() == [("total_worse", 29, 20, 0, "")]


def test_imports_raise_nothing_but_count_as_last_time():
    participant = enrolled()
    bring_in(participant, DIARY, 1, at(40), q11=1)
    bring_in(participant, "mlhfq", 1, at(40))
    bring_in(participant, "mlhfq", 29, at(40), q1=5, q2=5, q3=5)
    for instrument in (DIARY, "mlhfq"):
        review(participant, instrument, at(41))
    assert firings() == []
    mlhfq(participant, 57, 26)
    assert firings() == [("total_worse", 26, 26, 15, "")]


def test_a_paper_form_alerts_and_can_complete_the_baseline_of_a_later_week():
    participant = enrolled()
    breathless(participant, (1, 2, 3), 0)
    breathless(participant, (8, 9, 10, 11), 2)
    pack = pack_for(participant, DIARY)
    enter_paper_form(
        actor=SYSTEM,
        now=at(12),
        assessment=participant.assessments.get(instrument=DIARY, due_on=date(2026, 1, 4)),
        pack=pack,
        typed={item.key: "0" for item in pack.wording.definition.items} | {"q11": "1"},
        filled_in_on=date(2026, 1, 4),
    )
    assert firings() == [("fainting", 4, 1, None, ""), ("sob_worse", 14, 2, 0, "")]


def test_only_the_sites_staff_acknowledge_once_with_a_note_even_in_a_locked_study():
    participant = enrolled()
    answer_diary(participant, at(1), q11=1)
    study, about = participant.study, {"now": at(2), "alert": Alert.objects.get()}
    for outsider in (make_staff(study, site="02"), make_staff(study, Role.MONITOR)):
        with pytest.raises(NotAllowed):
            acknowledge_alert(**about, actor=outsider.actor, note="Seen")
    staff = make_staff(study, Role.CLINICIAN)
    Study.objects.update(status="locked")
    with pytest.raises(Refused, match="Write a note"):
        acknowledge_alert(**about, actor=staff.actor, note=" ")
    acknowledge_alert(**about, actor=staff.actor, note="Called")
    with pytest.raises(Refused, match="Synthetic clinician has already"):
        acknowledge_alert(**about, actor=staff.actor, note="Again")
    alert = Alert.objects.get()
    assert (alert.acknowledged_by, str(alert.note)) == (staff, "Called")
