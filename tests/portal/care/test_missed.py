import pytest
from django.core.management import call_command
from django.utils import timezone

from epro.audit.models import Entry
from epro.errors import NotAllowed, Refused
from epro.responses.assessments.missed import record_missed_reason
from epro.responses.scores.results import results_of
from epro.studies.changes import StudyLocked
from epro.studies.models import Role, Study
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.portal import text_of

PAGE = "/studies/TEST/participants/01-001/"
MISSED = f"{PAGE}missed/"


@pytest.fixture
def ann(study, time_machine):
    """Has missed the first MLHFQ and the diary of 2 to 5 March. No tick has run."""
    participant = make_participant(study)
    time_machine.move_to(utc("2026-03-06 12:00"))
    return participant


def day(participant, number):
    return participant.assessments.get(kind="diary", due_on=f"2026-03-{number:02}")


def explain(participant, assessments, cause="forgot", role=Role.COORDINATOR):
    record_missed_reason(
        actor=make_staff(participant.study, role).actor,
        now=timezone.now(),
        participant=participant,
        assessment_ids=[each.pk for each in assessments],
        cause=cause,
    )


def test_one_reason_covers_several_days_and_takes_them_off_the_worklist(ann, coordinator, study):
    today = "/studies/TEST/today/?site=01"
    form = ann.assessments.get(visit="start")
    data = {
        "assessments": [day(ann, 2).pk, day(ann, 3).pk, form.pk],
        "cause": "in_hospital",
        "note": "Ward <9>",
    }
    assert coordinator.post(f"{MISSED}?next={today}", data).url == today
    assert [day(ann, number).cause for number in (2, 3, 4)] == ["in_hospital", "in_hospital", ""]
    assert "2 diary days not completed Due 4 Mar 2026 to 5 Mar 2026" in text_of(coordinator.get(today))
    text = text_of(coordinator.get(PAGE))
    assert "Missed In hospital: Ward <9>" in text
    assert "In hospital: 2 Mar 2026 (Ward <9>); 3 Mar 2026. 2 missed days have no reason." in text
    entries = Entry.objects.filter(action="assessment.explained")
    assert [each.reason.text for each in entries] == ["Ward <9>"] * 3
    assert not Entry.objects.filter(new__contains="Ward").exists()
    call_command("verify")
    coordinator.force_login(make_staff(study, Role.MONITOR))
    text = text_of(coordinator.get(PAGE))
    assert "In hospital" in text
    assert "Ward" not in text


def test_the_reason_reaches_reports_and_exports_but_the_note_does_not(ann, coordinator, tmp_path):
    form = ann.assessments.get(visit="start")
    coordinator.post(MISSED, {"assessments": [form.pk], "cause": "too_ill", "note": "Her son rang"})
    mlhfq = next(each for each in results_of(ann, timezone.now()) if each.definition.id == "mlhfq")
    assert mlhfq.series["total"].points[0].why_empty == "missed: too ill"
    call_command("export", "TEST", format="csv", out=str(tmp_path / "out"))
    exported = "".join(each.read_text() for each in tmp_path.rglob("*.csv"))
    assert "too_ill" in exported
    assert "Her son" not in exported


def test_a_reason_given_before_the_tick_still_plans_the_next_round(time_machine):
    participant = make_participant(make_study())
    time_machine.move_to(utc("2026-03-09 00:01"))
    explain(participant, participant.assessments.all())
    rounds = participant.assessments.order_by("due_on").values_list("status", "cause")
    assert list(rounds) == [("missed", "forgot"), ("upcoming", "")]


def test_nothing_is_saved_if_any_form_takes_no_reason(ann, study):
    other = make_participant(study)
    late = ann.assessments.filter(pk=day(ann, 3).pk)
    late.update(status="missed", cause="scheduled_late")
    for forms, cause, why in [
        ([day(ann, 2), day(ann, 7)], "forgot", "7 Mar 2026 takes no reason: upcoming"),
        ([day(ann, 2), day(ann, 3)], "forgot", "takes no reason: scheduled after"),
        ([day(ann, 2), day(other, 6)], "forgot", "this participant's forms"),
        ([], "forgot", "this participant's forms"),
        ([day(ann, 2)], "scheduled_late", "listed reasons"),
    ]:
        with pytest.raises(Refused, match=why):
            explain(ann, forms, cause)
    assert day(ann, 2).cause == ""


def test_a_monitor_and_a_locked_study_are_refused(ann):
    with pytest.raises(NotAllowed):
        explain(ann, [day(ann, 2)], role=Role.MONITOR)
    Study.objects.update(status="locked")
    with pytest.raises(StudyLocked):
        explain(ann, [day(ann, 2)])


def test_a_colleagues_reason_is_not_overwritten_unseen(ann, coordinator):
    data = {"assessments": [day(ann, 2).pk], "cause": "away"}
    data["opened_on"] = coordinator.get(MISSED).context["opened_on"]
    explain(ann, [day(ann, 2)])
    page = coordinator.post(MISSED, data)
    assert "Someone else changed this" in page.text
    assert day(ann, 2).cause == "forgot"
    coordinator.post(MISSED, data | {"opened_on": page.context["opened_on"]})
    assert day(ann, 2).cause == "away"


def test_the_way_back_leads_only_to_the_worklist(ann, coordinator):
    data = {"assessments": [day(ann, 2).pk], "cause": "away"}
    assert coordinator.post(f"{MISSED}?next=//example.org/", data).url == PAGE
