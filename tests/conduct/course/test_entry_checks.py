import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.course.entry_checks import entry_checks
from epro.conduct.scheduling import set_day_one
from epro.schedule.entry_rules import EntryRule
from epro.studies.models import Study
from epro.studies.reader import NOBODY
from tests.support.builders import complete_form, make_participant, make_study, utc
from tests.support.course import START, change, diarist, march
from tests.support.patient import forms_at_enrolment

pytestmark = pytest.mark.django_db
RULES = (
    EntryRule(instrument="hcmsq-v2", at_least=5),
    EntryRule(instrument="hcmsq-v2", score="tiredness", at_least=2),
    EntryRule(instrument="mlhfq", score="total", at_least=21, at_most=41),
)
UNKNOWN = "Not yet known"


def evening(day):
    return utc(f"2026-03-{day:02} 18:00")


def standing(participant, day):
    return [(each.verdict, each.value) for each in entry_checks(participant, NOBODY, evening(day))]


def keep_diary(participant, tiredness):
    for day, code in tiredness.items():
        complete_form(participant, "hcmsq-v2", now=evening(day), q7=code)


def test_with_no_day_one_the_last_seven_days_count():
    participant = diarist(entry_rules=RULES)
    assert standing(participant, 2) == [(UNKNOWN, 0), (UNKNOWN, None), (UNKNOWN, None)]
    complete_form(participant, "mlhfq", now=START, every=2)
    keep_diary(participant, {2: 4, 3: 1, 4: 2, 5: 2, 6: 1})
    assert standing(participant, 6) == [("Met", 5), (UNKNOWN, 2), ("Not met", 42)]
    # 2 to 8 March, as the 9th is not answered yet. A day later, the 4 of 2 March has dropped out.
    assert standing(participant, 9)[:2] == [("Met", 5), ("Met", 2)]
    assert standing(participant, 10)[:2] == [("Not met", 4), ("Not met", 1.5)]
    change(participant, "screen_failure", 9)
    assert standing(participant, 25)[:2] == [("Met", 5), ("Met", 2)]


def test_with_a_day_one_the_baseline_week_counts():
    participant = diarist(entry_rules=RULES)
    set_day_one(actor=SYSTEM, now=START, participant=participant, on=march(10))
    keep_diary(participant, {2: 4, 3: 3, 4: 3})
    # 3 to 9 March: two are answered, and on the 7th three can still be.
    assert standing(participant, 7)[:2] == [(UNKNOWN, 2), (UNKNOWN, None)]
    assert standing(participant, 8)[0] == ("Not met", 2)


def test_a_form_after_day_one_changes_nothing():
    participant = diarist(entry_rules=RULES, day_one=march(3))
    complete_form(participant, "mlhfq", now=START, every=1)
    complete_form(participant, "mlhfq", now=evening(31), every=5)
    assert standing(participant, 31)[2] == ("Met", 21)


def test_a_blinded_interview_gives_no_verdict_to_a_reader_who_is_blinded(monkeypatch):
    study = make_study(forms_at_enrolment("nyha-interview"))
    # No built-in interview has a score, so a study could not save this rule.
    rules = (EntryRule(instrument="nyha-interview", score="class", at_least=2),)
    participant = make_participant(study)
    monkeypatch.setattr(Study, "protocol", study.protocol.model_copy(update={"entry_rules": rules}))
    assert standing(participant, 2) == [("Withheld", None)]
