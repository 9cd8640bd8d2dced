import pytest

from epro.portal.setup.protocol_forms import SettingsForm
from epro.schedule.outline import SETTINGS
from epro.schedule.protocol import Protocol
from epro.studies.drafting import working_copy
from epro.studies.models import Role, Study
from tests.support.builders import make_staff, make_study
from tests.support.portal import text_of
from tests.support.protocol_editor import PAGE, in_force, opened, send


@pytest.fixture
def manager(client, study):
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    return client


def test_every_setting_has_a_field():
    assert set(SettingsForm.base_fields) == set(SETTINGS)


def test_a_diary_period_of_several_weeks_shows_how_they_are_named(client):
    study = make_study(Protocol(), live=False)
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    send(client, "schedule/diaries/add/", name="Week", instrument="hcmsq-v2", last_day=8)
    send(client, "schedule/diaries/add/", name="Final", instrument="hcmsq-v2", first_day=15, last_day=21)
    page = text_of(client.get(PAGE))
    assert "Week 1, 2, …" in page
    assert "Final 1" not in page
    assert "Daily in 2 diary periods" in text_of(client.get("/studies/TEST/questionnaires/"))


def test_a_draft_study_uses_each_edit_at_once_unless_it_breaks_a_rule(client):
    study = make_study(Protocol(), live=False)
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    send(client, "schedule/visits/add/", name="Start", days_after=0, forms=["mlhfq"])
    send(client, "schedule/visits/add/", name="Week 2", due_day=15, forms=["mlhfq"])
    assert [visit.name for visit in in_force().visits] == ["Start"]
    assert "“Week 2” is 14 days after “Start”" in text_of(client.get(PAGE))
    send(client, "schedule/visits/week_2/edit/", spacing_reason="Early safety look")
    send(client, "schedule/diaries/add/", name="Week", instrument="hcmsq-v2", last_day=14)
    send(client, "schedule/repeats/add/", name="Round", instrument="pgis", times=3)
    send(client, "settings/", arms="Drug\r\n\r\nPlacebo", diary_opens="18:30", allow_decline="on")
    protocol = in_force()
    assert protocol.instruments == ("mlhfq", "pgis", "hcmsq-v2")
    assert (protocol.arms, protocol.diary_opens.minute, protocol.allow_decline) == (
        ("Drug", "Placebo"),
        30,
        True,
    )
    assert (study.protocol_versions.count(), study.questionnaires.count()) == (1, 3)


@pytest.mark.parametrize(
    "route",
    [
        "settings/",
        "schedule/visits/week4/edit/",
        "schedule/diaries/screening/edit/",
        "rules/mlhfq/thresholds/",
        "rules/mlhfq/alerts/total_worse/edit/",
        "rules/hcmsq-v2/alerts/sob_worse/edit/",
        "rules/hcmsq-v2/alerts/fainting/edit/",
    ],
)
def test_saving_a_form_untouched_changes_nothing(manager, study, route):
    send(manager, route)
    assert working_copy(study) == study.protocol


@pytest.mark.parametrize(
    ("route", "values", "why"),
    [
        ("schedule/visits/week4/edit/", {"due_day": 0}, "Use 1 for the date itself"),
        ("schedule/visits/week4/edit/", {"name": "start"}, "already a visit called"),
        ("schedule/diaries/treatment/edit/", {"first_day": 20}, "ends before it starts"),
        ("settings/", {"diary_closes": "18:00"}, "at least 3 hours"),
        ("settings/", {"arms": "A\na"}, "Name each arm once"),
        ("rules/mlhfq/thresholds/", {"least_gap_days": 20}, "greater than or equal to 21"),
        ("rules/mlhfq/add-alert/score/", {"label": "High", "score": "total"}, "At least: Give one limit"),
    ],
)
def test_bad_input_is_explained_and_not_saved(manager, study, route, values, why):
    assert why in text_of(opened(manager, route)(**values))
    assert working_copy(study) == study.protocol


def test_rules_reach_a_live_study_only_by_amendment(manager, study):
    send(manager, "rules/mlhfq/thresholds/", score_total="7.5", least_gap_days=21)
    send(manager, "rules/mlhfq/add-alert/answer/", label="Swelling", item="q1", at_least=4)
    send(manager, "rules/mlhfq/add-alert/score/", label="High", score="total", at_least=80)
    send(manager, "rules/mlhfq/alerts/total_worse/remove/")
    assert in_force().alerts == {}
    send(manager, "amend/", reason="Safety board")
    protocol = in_force()
    assert [rule.key for rule in protocol.alerts["mlhfq"]] == ["swelling", "high"]
    assert (protocol.thresholds, protocol.least_gap_days) == ({"mlhfq": {"total": 7.5}}, {"mlhfq": 21})
    history = text_of(manager.get(f"{PAGE}versions/2/"))
    assert "Reason: Safety board" in history
    assert "Least gap 28 days (default) 21 days" in history
    send(manager, "rules/mlhfq/restore-alerts/")
    assert working_copy(Study.objects.get()).alerts == {}
    send(manager, "discard/")
    assert working_copy(Study.objects.get()) == protocol


def test_two_managers_keep_each_others_edits(manager, study):
    same, other = opened(manager, "schedule/visits/week4/edit/"), opened(manager, "settings/")
    send(manager, "schedule/visits/week4/edit/", due_day=36)
    review = opened(manager, "amend/")
    assert "Day 36 from enrolment" in text_of(same(due_day=43))
    assert other(require_pin="on").status_code == 302
    assert "Someone else changed this" in text_of(review(reason="Later visit"))
    copy = working_copy(study)
    assert (copy.visit("week4").due.day, copy.require_pin, in_force().require_pin) == (36, True, False)


def test_a_breach_blocks_the_amendment(manager):
    send(manager, "schedule/visits/week4/edit/", due_day=15)
    assert "14 days after" in text_of(opened(manager, "amend/")(reason="Sooner"))
    assert in_force().visit("week4").due.day == 29


def test_only_managers_see_the_working_copy_and_its_calendar(manager, study):
    send(manager, "schedule/visits/week4/edit/", name="Week 5", due_day=36)
    address = f"{PAGE}calendar/?enrolled_on=2026-06-01&day_one=2026-06-04"
    shown = text_of(manager.get(address))
    assert "Mon 6 Jul 2026 33 Week 5 visit MLHFQ 3 Jul 2026 to 9 Jul 2026" in shown
    assert "Asks 3 of the 4 days that a score needs" in shown
    assert "from enrolment to 10 years" in text_of(manager.get(address.replace("06-04", "05-04")))
    manager.force_login(make_staff(study))
    for page in (PAGE, address):
        shown = text_of(manager.get(page))
        assert "Week 4" in shown
        assert "Week 5" not in shown
