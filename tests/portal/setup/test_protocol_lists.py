"""Events, cohorts, details, entry rules and the baseline in the protocol editor."""

from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.schedule.details import Detail
from epro.schedule.editing import cohort_key
from epro.schedule.entry_rules import EntryRule
from epro.schedule.protocol import Offset, Protocol
from epro.studies.drafting import working_copy
from epro.studies.models import Role, Study
from epro.studies.readiness import checklist
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.events import clinic_with_appointments, trial_with_events
from tests.support.portal import text_of
from tests.support.protocol_editor import PAGE, in_force, opened, send

TODAY = date(2026, 3, 2)
EXTENSION = f"schedule/cohorts/{cohort_key('Extension')}"


@pytest.fixture
def manage(client, db):
    def start(protocol, *, live=True):
        study = make_study(protocol, live=live)
        client.force_login(make_staff(study, Role.MANAGER, site=None))
        return study

    return start


@pytest.fixture
def trial(manage):
    details = (Detail(key="sex", name="Sex", kind="choice", choices=("Female", "Male")),)
    rules = (EntryRule(instrument="hcmsq-v2", at_least=7),)
    return manage(trial_with_events(diary=True, details=details, entry_rules=rules))


def copy():
    return working_copy(Study.objects.get())


def test_a_protocol_with_events_is_built_and_reviewed_in_words(client, manage):
    manage(clinic_with_appointments(uses_day_one=True))
    send(client, "schedule/cohorts/add/", name="Main")
    send(client, "schedule/events/add/", name="Discharge")
    late = {"due_anchor": "discharge", "due_months": 3, "due_weeks": 2, "forms": ["kccq-12"]}
    send(client, "schedule/visits/add/", name="Late", cohorts=["Main"], **late)
    send(client, "schedule/repeats/add/", name="Round", instrument="kccq-12", first_anchor="discharge")
    ends = {"marks": "off_treatment", "cancels_rest": "on", "spares": ["round"]}
    send(client, "schedule/events/add/", name="Stop", **ends)
    send(client, "schedule/details/add/", name="Sex", kind="choice", choices="F\r\n\r\n M", stratum="on")
    send(client, "schedule/details/add/", name="Hospital number", key="mrn", kind="text", identifying="on")
    send(client, "schedule/entry_rules/add/", subject="kccq-12--overall_summary", at_most=75)
    send(client, "settings/", starts_in_screening="on", late_baseline_days=2, show_trend="on")
    review = text_of(client.get(f"{PAGE}amend/"))
    send(client, "amend/", reason="A fuller study")
    version = text_of(client.get(f"{PAGE}versions/2/"))
    for words in (
        "Cohort “Main” Not there Added",
        "Due: 3 months and 2 weeks after the event “Discharge”",
        "Limited to: Main",
        "First opens: The day of the event “Discharge”",
        "Marks: The end of treatment; Cancels the rest: Yes; Spares: Repeating form “Round”",
        "Column: sex; Kind: One of a list; Choices: “F”, “M”; Kept as: Coded stratum",
        "Column: mrn; Kind: Free text; Kept as: Identifying",
        "Entry rule “KCCQ-12: Overall summary” Not there Must be: at most 75",
        "Participants start in screening No Yes",
        "Days after Day 1 for a late baseline 0 2",
        "Patients see their own trend No Yes",
    ):
        assert words in review
        assert words in version
    assert in_force().visit("late").due == Offset(anchor="discharge", months=3, weeks=2)


def test_saving_any_item_untouched_keeps_all_its_fields(client, trial):
    items = [
        "visits/week8",
        "visits/month3",
        "visits/follow_up",
        "diaries/daily",
        "events/eot",
        "events/stay",
    ]
    for item in [*items, "details/sex", "entry_rules/hcmsq-v2--", f"cohorts/{cohort_key('Main')}"]:
        send(client, f"schedule/{item}/edit/")
        assert copy() == trial.protocol, item
        assert "Nothing was changed." in text_of(client.get(PAGE))


def test_bad_input_is_explained_and_not_saved(client, trial):
    for route, values, why in [
        ("schedule/events/eot/edit/", {"happens": "many"}, "can happen only once"),
        ("schedule/events/add/", {"name": "hospital STAY"}, "already an event called"),
        ("schedule/events/add/", {"name": "Fall", "spares": ["week4"]}, "nothing to spare"),
        ("schedule/events/eot/remove/", {}, "this event first: End of treatment visit, Follow-up"),
        ("schedule/diaries/daily/edit/", {"first_anchor": "stay"}, "only visits can count from it"),
        ("schedule/visits/week4/edit/", {"due_months": 120}, "more than 10 years"),
        ("schedule/visits/week4/edit/", {"place_pgis": 2}, "Tick this form"),
        ("schedule/visits/month3/edit/", {"due_anchor": "week8", "cohorts": ["Main"]}, "Nobody would have"),
        ("schedule/cohorts/add/", {"name": "main"}, "already a cohort called"),
        (f"{EXTENSION}/remove/", {}, "limited to this cohort first: Week 8"),
        ("schedule/details/add/", {"name": "Notes", "kind": "text"}, "must be identifying"),
        ("schedule/details/add/", {"name": "E-mail", "kind": "number"}, "already has a column"),
        ("schedule/details/add/", {"name": "Age", "key": "sex", "kind": "number"}, "belongs to the detail"),
        ("schedule/details/add/", {"name": "SEX", "kind": "number"}, "reads like the detail “Sex”"),
        ("schedule/entry_rules/add/", {"subject": "hcmsq-v2--", "at_most": 6}, "already an entry rule"),
        ("schedule/entry_rules/add/", {"subject": "kccq-12--overall_summary", "at_most": 101}, "0 to 100"),
        ("settings/", {"uses_day_one": ""}, "without Day 1 cannot count “Week 4” from it"),
    ]:
        assert why in text_of(opened(client, route)(**values))
    assert copy() == trial.protocol


def test_a_visits_forms_are_given_in_the_chosen_order(client, trial):
    route = "schedule/visits/month3/edit/"
    send(client, route, forms=["kccq-12", "pgic", "pgis"], place_pgis=2)
    assert copy().visit("month3").forms == ("kccq-12", "pgis", "pgic")
    send(client, route, place_pgic=1)
    assert copy().visit("month3").forms == ("pgic", "kccq-12", "pgis")
    send(client, route, place_pgic=2)
    assert copy().visit("month3").forms == ("kccq-12", "pgic", "pgis")
    send(client, route, forms=["pgic", "pgis", "mlhfq"], place_pgis=1)
    assert "PGIS, PGIC, MLHFQ (but MLHFQ first, as the manual requires)" in text_of(client.get(PAGE))
    send(client, "amend/", reason="Order", accept_stand_in="on")
    forms = make_participant(Study.objects.get(), day_one=TODAY).assessments.filter(visit="month3")
    assert [each.instrument for each in forms.order_by("position")] == ["mlhfq", "pgis", "pgic"]


def test_a_renamed_cohort_keeps_its_visits(client, trial):
    again = opened(client, f"{EXTENSION}/edit/")
    send(client, f"{EXTENSION}/edit/", name="Long term")
    assert again(name="Other").url == PAGE
    assert (copy().cohorts, copy().visit("week8").cohorts) == (("Main", "Long term"), ("Long term",))


def test_removing_a_spared_visit_leaves_the_event_sound(client, trial):
    send(client, "schedule/events/eot/edit/", spares=["week4", "month3"])
    send(client, "schedule/visits/week4/remove/")
    assert copy().event("eot").spares == ("month3",)


@pytest.mark.parametrize("adopted_between", [True, False])
def test_a_visit_that_comes_back_does_not_ask_its_completed_form_again(client, manage, adopted_between):
    participant = make_participant(manage(trial_with_events()), day_one=TODAY)
    complete_form(participant, "kccq-12", every=3)
    send(client, "schedule/visits/baseline/remove/")
    if adopted_between:
        send(client, "amend/", reason="Not needed")
    send(client, "schedule/visits/add/", name="base line", days_after=0, forms=["kccq-12"])
    send(client, "amend/", reason="Needed after all")
    assert [each.status for each in participant.assessments.filter(due_on=TODAY)] == ["completed"]


def test_an_event_that_participants_have_is_refused_before_any_warning(client, trial):
    participant = make_participant(trial)
    record_event(actor=SYSTEM, now=timezone.now(), participant=participant, event="eot", on=TODAY)
    reply = opened(client, "schedule/events/eot/edit/")(marks="day_one")
    assert "what it marks cannot change" in text_of(reply)
    assert not reply.context["warnings"]


def test_a_day_one_visit_that_stays_open_is_never_saved_in_silence(client, manage):
    study = manage(Protocol(), live=False)
    words = "“Baseline” stays open until Day 4, but a form answered after Day 1 is no baseline."
    save = opened(client, "schedule/visits/add/")
    warned = save(name="Baseline", forms=["mlhfq"])
    assert words in text_of(warned)
    assert in_force().visits == ()
    save(name="Baseline", forms=["mlhfq"], accepted=warned.context["accepted"])
    assert words in text_of(client.get(PAGE))
    study.refresh_from_db()
    assert words in checklist(study)[1].note
    send(client, "settings/", late_baseline_days=3)
    assert "stays open" not in text_of(client.get(PAGE))
    assert "answered after Day 3 is no baseline" in text_of(opened(client, "settings/")(late_baseline_days=2))


def test_an_edit_that_cannot_be_used_is_not_called_saved(client, manage):
    manage(Protocol(), live=False)
    send(client, "schedule/repeats/add/", name="Round", instrument="mlhfq", every_days=14)
    for page in (client.get(PAGE), client.get(f"{PAGE}calendar/")):
        assert "These changes cannot be used yet" in page.text
        assert "notice success" not in page.text
    send(client, "schedule/repeats/round/remove/")
    assert "notice success" in client.get(PAGE).text


def test_the_preview_follows_a_cohort_and_events(client, trial):
    address = f"{PAGE}calendar/?enrolled_on=2026-06-01&day_one=2026-06-01"
    assert "Week 8 visit" not in text_of(client.get(address))
    dates = "&cohort=Extension&event1_eot=2026-07-10&event1_stay=2026-06-10&event2_stay=2026-06-20"
    shown = text_of(client.get(address + dates))
    assert "Fri 17 Jul 2026 47 Follow-up visit PGIS" in shown
    assert "Week 8 visit – 24 Jul 2026 to 30 Jul 2026 Cancelled" in shown
    assert shown.count("After a stay visit") == 2
    assert "from enrolment to 10 years" in text_of(client.get(f"{address}&event1_eot=9999-12-31"))


def test_a_clinics_pages_offer_no_day_one(client, manage):
    manage(clinic_with_appointments())
    shown = text_of(client.get(f"{PAGE}calendar/"))
    assert "Mon 16 Mar 2026 Appointment visit KCCQ-12 13 Mar 2026 to 16 Mar 2026" in shown
    assert "Day 1" not in shown
    assert 'value="day1"' not in client.get(f"{PAGE}schedule/visits/add/").text
