"""Dates that were entered wrongly, and amendments that are taken back, leave no trace in what was missed."""

from datetime import date, time

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct import amending
from epro.conduct.amendment_effects import effects_of
from epro.conduct.reschedule_warnings import warnings_for_anchors, warnings_for_booking, with_booking
from epro.conduct.scheduling import book_visit, clear_day_one, set_day_one, unbook_visit
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.instruments.catalogue import builtin_definition
from epro.responses.assessments.missed import record_missed_reason
from epro.responses.entry.answering import save_answers
from epro.responses.entry.paper import enter_paper_form
from epro.responses.review.voiding import void_response
from epro.schedule.anchors import Anchors
from epro.schedule.editing import with_part, with_values
from epro.schedule.preview import calendar
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Repeat, Visit
from epro.schedule.spacing import clashes
from epro.studies.drafting import edit_protocol, working_copy
from epro.studies.models import WordingPack
from epro.studies.questionnaires import pack_for
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

pytestmark = pytest.mark.django_db
START, DAY_ONE = utc("2026-03-02 18:00"), date(2026, 3, 2)
LATER = utc("2026-03-20 12:00")
MLHFQ = {"mlhfq": builtin_definition("mlhfq")}


def visit(week, **more):
    return Visit(
        **{"key": f"week{week}", "name": f"Week {week}", "due": Offset(weeks=week), "forms": ("pgis",)} | more
    )


def enrolled(day_one=DAY_ONE, language="en", **parts):
    return make_participant(make_study(Protocol(**parts)), day_one=day_one, language=language)


def book(participant, key, on, now=LATER):
    book_visit(actor=SYSTEM, now=now, participant=participant, visit=key, on=on)


def states(participant):
    return list(participant.assessments.order_by("due_on", "pk").values_list("status", "cause"))


def edit(study, change, now=LATER):
    edit_protocol(actor=SYSTEM, now=now, study=study, edit=change)
    return working_copy(study)


def amend(study, change, now=LATER):
    amending.amend(actor=SYSTEM, now=now, study=study, reviewed=edit(study, change, now), reason="Amendment")


def test_diary_days_that_were_never_asked_do_not_stay_missed():
    first, last = Offset(anchor="week10", day=-7), Offset(anchor="week10", day=-1)
    week = DiaryPeriod(key="before", name="Week 10", instrument="hcmsq-v2", first=first, last=last)
    participant = enrolled(visits=(visit(10),), diaries=(week,))
    book(participant, "week10", date(2026, 3, 24))
    assert participant.assessments.filter(status="missed").count() == 3
    unbook_visit(actor=SYSTEM, now=LATER, participant=participant, visit="week10", reason="Wrong person")
    assert not participant.assessments.filter(status="missed").exists()
    assert participant.assessments.filter(status="upcoming").earliest("due_on").due_on == date(2026, 5, 4)
    assert participant.anchors.booked == {}
    assert verify(actor=SYSTEM, now=LATER).problems == []


def test_a_form_that_was_missed_gets_its_reason_back_when_its_booking_is_mended():
    participant = enrolled(visits=(visit(1),))
    form = participant.assessments.get()
    record_missed_reason(
        actor=SYSTEM, now=LATER, participant=participant, assessment_ids=[form.pk], cause="away"
    )
    book(participant, "week1", date(2027, 3, 9))
    book(participant, "week1", date(2026, 3, 9))
    assert states(participant) == [("missed", "away")]


def test_a_day_one_on_the_wrong_person_leaves_nothing_missed():
    rounds = Repeat(key="pgis", name="Round", instrument="pgis", first=Offset(), every_days=7, window_days=2)
    participant = enrolled(day_one=None, visits=(visit(1),), repeats=(rounds,))
    by = {"actor": SYSTEM, "now": LATER, "participant": participant}
    set_day_one(**by, on=DAY_ONE)
    assert participant.assessments.filter(status="missed").count() == 4
    clear_day_one(**by, reason="Wrong person")
    assert set(states(participant)) == {("cancelled", "rescheduled")}
    set_day_one(**by, on=date(2026, 3, 20))
    owed = participant.assessments.exclude(status="cancelled").order_by("due_on")
    assert list(owed.values_list("label", "due_on")) == [
        ("Round 1", date(2026, 3, 20)),
        ("Week 1", date(2026, 3, 27)),
    ]


def test_a_round_that_keeps_its_window_after_a_void_is_the_only_one_waiting():
    rounds = Repeat(key="pgis", name="Round", instrument="pgis", every_days=10, window_days=2)
    participant = enrolled(repeats=(rounds,))
    form, pack = participant.assessments.get(), pack_for(participant, "pgis")
    staff = {"actor": make_staff(participant.study).actor, "now": utc("2026-03-11 12:00")}
    typed = {pack.wording.definition.items[0].key: "2"}
    paper = enter_paper_form(
        **staff, assessment=form, pack=pack, typed=typed, filled_in_on=date(2026, 3, 11), reason="Late"
    )
    void_response(**staff | {"now": utc("2026-03-16 12:00")}, response=paper, reason="Wrong person")
    assert participant.assessments.filter(status="upcoming").count() == 1


def test_a_booking_out_of_order_or_a_year_late_is_questioned():
    participant = enrolled(visits=(visit(4), visit(8)))
    late = date(2027, 3, 30)
    assert warnings_for_anchors(participant, with_booking(participant.anchors, "week4", late), START) == [
        "Week 4 would be 365 days after its planned day, 30 Mar 2026. Check the month and year.",
        "Week 4 (30 Mar 2027) would no longer come before Week 8 (27 Apr 2026).",
    ]
    assert warnings_for_booking(participant, "week4", late, START) == []


def test_a_warning_about_one_visit_does_not_repeat_at_the_next_booking():
    participant = enrolled(visits=(visit(0), visit(4), visit(8)))
    complete_form(participant, "pgis")
    book(participant, "week0", date(2026, 3, 3), START)
    book(participant, "week4", date(2027, 3, 30), START)
    moved = with_booking(participant.anchors, "week0", date(2026, 3, 4))
    assert warnings_for_anchors(participant, moved, START) == [
        "PGIS at Week 0 is already completed and will not be asked again."
    ]
    assert warnings_for_booking(participant, "week8", date(2026, 4, 28), START) == []


def test_a_window_that_is_shortened_and_widened_opens_again():
    participant = enrolled(visits=(visit(2, days_after=7),))
    study = participant.study
    amend(study, lambda protocol: with_part(protocol, "visits", visit(2, days_after=1)))
    assert states(participant) == [("missed", "cut_short")]
    widened = edit(study, lambda protocol: with_part(protocol, "visits", visit(2, days_after=7)))
    assert "was missed and is asked again" in effects_of(study, widened, LATER)[0].moved[0]
    amend(study, lambda protocol: protocol)
    assert states(participant) == [("open", "")]


def test_a_widened_round_opens_again_with_its_answers():
    rounds = Repeat(key="mlhfq", name="Round", instrument="mlhfq")
    participant = enrolled(repeats=(rounds,))
    form = participant.assessments.get()
    save_answers(actor=participant.actor, now=START, assessment=form, answers={"q1": 2})
    advance_windows(now=LATER)
    assert states(participant) == [("partial", ""), ("upcoming", "")]
    wider = rounds.model_copy(update={"window_days": 21})
    amend(participant.study, lambda protocol: with_part(protocol, "repeats", wider))
    assert states(participant) == [("in_progress", ""), ("cancelled", "rescheduled")]
    assert participant.responses.get().status == "draft"


def test_a_diary_day_opens_again_when_its_hours_come_back():
    period = DiaryPeriod(key="day", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset())
    participant = enrolled(diaries=(period,))
    for opens, closes, state in [(8, 12, ("missed", "cut_short")), (17, 2, ("open", ""))]:
        hours = {"diary_opens": time(opens), "diary_closes": time(closes)}
        amend(participant.study, lambda protocol, hours=hours: with_values(protocol, **hours), START)
        assert states(participant) == [state]


def test_a_form_with_no_wording_in_their_language_is_not_missed():
    participant = enrolled(language="es", visits=(visit(1),))
    WordingPack.objects.filter(language="es").update(approved_at=None)
    advance_windows(now=LATER)
    assert states(participant) == [("cancelled", "no_wording")]


def test_an_amendment_says_who_could_not_read_a_new_form():
    participant = enrolled(language="es", visits=(visit(1, forms=("pgis", "mlhfq")),))
    study = participant.study
    WordingPack.objects.filter(language="es", questionnaire__instrument="pgis").update(approved_at=None)
    amend(study, lambda protocol: with_part(protocol, "visits", visit(1, forms=("mlhfq",))))
    added = with_part(study.protocol, "visits", visit(8, forms=("pgis", "kccq-12", "nyha-class")))
    [gap] = amending.wording_gaps(study, added)
    assert gap.startswith("PGIS has no approved wording in Spanish, so 1 participant will not be given it")


def four_weekly_with(*days, **more):
    visits = [Visit(key=f"on{day}", name=f"Day {day}", due=Offset(day=day), forms=("mlhfq",)) for day in days]
    return Protocol(visits=visits, repeats=[Repeat(key="mlhfq", name="Round", instrument="mlhfq", **more)])


def test_a_repeat_must_keep_its_distance_from_visits():
    found = [problem for _, problem in clashes(four_weekly_with(15, 43), MLHFQ)]
    assert [each.partition("but ")[2].partition(".")[0] for each in found] == [
        "“Day 15” is 14 days from a round of “Round”",
        "“Day 43” is 14 days from a round of “Round”",
    ]
    assert not list(clashes(four_weekly_with(57, times=2), MLHFQ))
    assert not list(clashes(four_weekly_with(1, first=Offset(day=29)), MLHFQ))


def test_the_calendar_shows_the_spacing_hold():
    rows = calendar(four_weekly_with(15, times=2), MLHFQ, Anchors(DAY_ONE, DAY_ONE))
    assert [(row.name, row.on, row.note) for row in rows] == [
        ("Round 1", DAY_ONE, ""),
        (
            "Day 15",
            date(2026, 3, 16),
            "MLHFQ is too soon after the last one, and opens only if staff release it",
        ),
        ("Round 2", date(2026, 3, 30), ""),
    ]


def test_the_calendar_lists_no_baseline_week_that_nobody_scheduled():
    period = DiaryPeriod(key="daily", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset(day=14))
    rows = calendar(
        Protocol(diaries=[period]), {"hcmsq-v2": builtin_definition("hcmsq-v2")}, Anchors(DAY_ONE, DAY_ONE)
    )
    assert [row.name for row in rows] == ["Week 1", "Week 2"]
