"""Correcting the date of a paper or imported form."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.participation import change_status
from epro.errors import Refused
from epro.imports.placing import add_assessment
from epro.instruments.alerts import ChangeAlert
from epro.instruments.marks import Mark
from epro.responses.entry.modes import IMPORTED
from epro.responses.entry.paper import enter_paper_form
from epro.responses.entry.transcribing import store_whole_response, window_dates
from epro.responses.review.move_warnings import move_warnings
from epro.responses.review.record_digest import record_digest
from epro.responses.review.redating import correct_date, earlier_dates
from epro.studies.changes import changing_participant
from epro.studies.questionnaires import pack_for
from tests.responses.entry.test_modes import assert_verifies
from tests.support.api import program
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.interviews import at_enrolment, extra_form
from tests.support.paper import allow_on_paper
from tests.support.portal import visits_and_diary

pytestmark = pytest.mark.django_db


def march(day):
    return date(2026, 3, day)


def on_paper(form, day, every=2, pack=None):
    pack = pack or pack_for(form.participant, form.instrument)
    typed = {item.key: str(every) for item in pack.questionnaire.definition.items[:21] if item.accepts(every)}
    sheet = {"pack": pack, "typed": typed, "filled_in_on": march(day), "reason": "Late"}
    return enter_paper_form(actor=SYSTEM, now=timezone.now(), assessment=form, **sheet)


def redate(response, on):
    staff = make_staff(response.participant.study)
    return correct_date(actor=staff.actor, now=timezone.now(), response=response, on=on, reason="Misread")


def test_the_next_form_the_signature_and_the_feed_follow(time_machine):
    participant = make_participant(make_study())
    form = open_form(participant, "mlhfq")
    time_machine.shift(timedelta(days=5))
    response = on_paper(form, 7)
    api = program(participant.study)
    cursor, signed = api.changes()[1], record_digest(participant)
    redate(response, march(3))
    redate(response, march(4))
    assert participant.assessments.get(status="upcoming").due_on == date(2026, 4, 1)
    assert [was for was, _ in earlier_dates(response)] == [march(7), march(3)]
    assert record_digest(participant) != signed
    [fed], _ = api.changes(cursor)
    assert fed["answered_on"] == "2026-03-04"
    assert_verifies()


def test_a_form_that_becomes_the_baseline_raises_the_alert_of_a_later_one(time_machine):
    rule = ChangeAlert(key="worse", label="Worse", score="total", than="baseline", worse_by=10)
    participant = make_participant(
        make_study(at_enrolment("mlhfq", alerts={"mlhfq": (rule,)})), day_one=march(2)
    )
    form = open_form(participant, "mlhfq")
    time_machine.shift(timedelta(days=20))
    first = on_paper(form, 20, every=1)
    complete_form(participant, "mlhfq", assessment=extra_form(participant, "mlhfq"), every=3)
    assert not participant.alerts.exists()
    assert (
        move_warnings(first, form, march(2))[-1]
        == f"This response becomes the baseline of {participant.code}."
    )
    redate(first, march(2))
    firing = participant.alerts.get().firings.get()
    assert (firing.before, firing.value) == (21, 63)
    assert f"{participant.code} will have no baseline MLHFQ." in move_warnings(first, form, march(19))
    redate(first, march(19))
    assert participant.alerts.get().firings.get().cause == "no_longer_met"


def test_dates_that_cannot_be_right(time_machine):
    participant = make_participant(make_study())
    stamped = complete_form(participant, "mlhfq", assessment=extra_form(participant, "mlhfq"))
    form = extra_form(participant, "mlhfq")
    time_machine.shift(timedelta(days=4))
    response = on_paper(form, 3)
    time_machine.shift(timedelta(days=4))
    change_status(
        actor=SYSTEM, now=timezone.now(), participant=participant, status="died", on=march(4), reason="Told"
    )
    for day, message in [
        (1, "before enrolment"),
        (3, "already"),
        (5, "after participation ended"),
        (7, "keyed in on 6 Mar"),
    ]:
        with pytest.raises(Refused, match=message):
            redate(response, march(day))
    with pytest.raises(Refused, match="dated by the clock"):
        redate(stamped, march(3))
    assert redate(response, march(4)).answered_on == march(4)


def test_a_paper_diary_entry_moves_to_its_day(time_machine):
    participant = make_participant(make_study(visits_and_diary()))
    pack = allow_on_paper(participant.study, "hcmsq-v2")
    days = {each.due_on.day: each for each in participant.assessments.filter(kind="diary")}
    time_machine.shift(timedelta(days=5))
    entry, _ = on_paper(days[3], 3, 1, pack), on_paper(days[5], 5, 1, pack)
    alerts = list(participant.alerts.all())
    with pytest.raises(Refused, match="has a response"):
        redate(entry, march(5))
    copy = redate(entry, march(4))
    assert (copy.assessment, copy.diary_date, copy.answered_on) == (days[4], march(4), march(4))
    assert participant.assessments.get(pk=days[3].pk).status == "missed"
    assert list(participant.alerts.all()) == alerts
    assert {each.on.day for each in participant.alerts.get(rule="fainting").firings.all()} == {4, 5}
    assert_verifies()


def test_an_imported_response_takes_its_own_form_along():
    participant = make_participant(make_study())
    pack, was = pack_for(participant, "mlhfq"), date(2025, 1, 5)
    with changing_participant(participant, actor=SYSTEM, now=timezone.now(), right=None) as trail:
        form = add_assessment(trail, participant, pack.questionnaire.definition, was)
        response = store_whole_response(
            trail, form, pack, {"q1": Mark("given", 2)}, giving=IMPORTED, filled_in_on=was
        )
    redate(response, date(2025, 5, 1))
    form.refresh_from_db()
    assert (form.due_on, *window_dates(form)) == (date(2025, 5, 1),) * 3
    assert_verifies()
