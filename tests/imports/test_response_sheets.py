import csv
from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.display.scores import marks_of
from epro.errors import Refused
from epro.exports.running import export_to_folder
from epro.imports.responses import import_responses, importable
from epro.reminders.models import Message
from epro.reports.pdf import participant_report
from epro.responses.entry.answering import save_answers
from epro.responses.models import Alert, Response
from epro.responses.scores.results import results_of, scores_of
from epro.schedule.templates import mlhfq_every_four_weeks
from epro.studies.changes import StudyLocked
from epro.studies.models import Role, Study
from epro.studies.questionnaires import definitions_of
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.paper import one_visit
from tests.support.pdfs import page_texts, require_pango
from tests.support.portal import text_of

HEADER = "subject,date,visit," + ",".join(f"q{number}" for number in range(1, 22))


def mlhfq(on, every=2, *, subject="A1", visit="", last=None):
    return ",".join(map(str, [subject, on, visit, *[every] * 20, every if last is None else last]))


def load(study, staff, *rows, instrument="mlhfq", header=HEADER, **more):
    content = "\n".join([header, *rows]).encode()
    by = {"actor": staff.actor, "now": timezone.now()}
    return import_responses(**by, study=study, instrument=instrument, content=content, **more)


def filed(participant):
    responses = participant.responses.order_by("answered_on")
    return [(each.assessment.label, scores_of(each)["total"].value) for each in responses]


@pytest.fixture
def participant(study):
    """Start was on 5 Jan and Week 4 on 2 Feb, each 3 days either side. The diary ran to 1 Feb."""
    return make_participant(study, code="A1", enrolled_on=date(2026, 1, 5), day_one=date(2026, 1, 19))


def test_responses_fill_missed_forms_and_the_rest_are_unscheduled(study, staff, participant):
    outcome = load(study, staff, mlhfq("2026-02-04", 5), mlhfq("2026-01-05", 1), mlhfq("2025-11-01", last=""))
    assert filed(participant) == [("Unscheduled", None), ("Start", 21), ("Week 4", 105)]
    assert set(participant.responses.values_list("mode", "entered_by", "answered_at", "status")) == {
        ("imported", staff.pk, None, "completed")
    }
    assert [each[:20] for each in outcome.warnings] == [
        "Row 4: Dated before ",
        "Row 4: No unanswered",
        "Row 4: These answers",
    ]
    tick(now=timezone.now())
    assert not Alert.objects.exists()
    assert not Message.objects.exists()
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_a_named_visit_takes_a_date_outside_its_window(study, staff, participant):
    rows = mlhfq("2026-02-20", visit="WEEK4"), mlhfq("2026-01-05", 1, visit="unscheduled")
    assert load(study, staff, *rows).warnings == [
        "Row 2: Dated outside the window of the visit that it names."
    ]
    assert filed(participant) == [("Unscheduled", 21), ("Week 4", 42)]


def test_the_studys_missing_item_rule_scores_it_and_the_next_round_follows():
    study = make_study(mlhfq_every_four_weeks().model_copy(update={"missing": "prorate"}), code="ROUNDS")
    participant = make_participant(study, code="A1", enrolled_on=date(2026, 2, 10))
    load(study, make_staff(study), mlhfq("2026-02-13", last="NA"))
    assert filed(participant) == [("Round 1", 42)]
    assert participant.assessments.get(label="Round 2").due_on == date(2026, 3, 13)


def test_diary_days_make_a_baseline_week_and_fainting_raises_no_alert(study, staff, participant):
    items = definitions_of(study)["hcmsq-v2"].items
    header = ",".join(["subject", "date", *(item.key for item in items)])
    days = ["2026-01-12", "2026-01-13", "2026-01-14", "2026-01-15", "2026-02-20"]
    rows = [",".join(["A1", on, *["1"] * len(items)]) for on in days]
    outcome = load(study, staff, *rows, instrument="hcmsq-v2", header=header)
    diary = next(each for each in results_of(participant, timezone.now()) if each.definition.diary)
    assert diary.series["sob"].baseline.days_used == 4
    assert any(each.startswith("Row 6: Outside the participant's diary") for each in outcome.warnings)
    assert not Alert.objects.exists()
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_each_bad_row_is_named_and_nothing_is_saved(study, staff, participant):
    make_participant(study, code="B1", site="02")
    rows = [
        mlhfq("2026-01-05"),
        mlhfq("5 Jan 2026"),
        mlhfq("2026-01-06", subject="B1", last=7),
        mlhfq("2026-03-03"),
        mlhfq(""),
        mlhfq("2026-01-08", visit="Week 9"),
        mlhfq("2026-01-09", visit="Start"),
        mlhfq("2026-01-10", ""),
        mlhfq("1926-01-10"),
    ]
    assert list(map(str, load(study, staff, *rows, preview=True).faults)) == [
        "Row 3, column B (date): 5 Jan 2026 is repeated for A1, who has it in row 2.",
        "Row 4, column A (subject): 'B1' is not the code of a participant at your sites.",
        "Row 4, column X (q21): '7' is not one of the codes 0, 1, 2, 3, 4, 5.",
        "Row 5, column B (date): 3 Mar 2026 is in the future.",
        "Row 6, column B (date): The date is missing.",
        "Row 7, column C (visit): 'Week 9' does not name one of A1's visits: Start, Week 4, Unscheduled.",
        "Row 8, column C (visit): Start already has a response. An import never replaces one.",
        "Row 9: There is no answer to save.",
        "Row 10, column B (date): 10 Jan 1926 is more than 10 years before enrolment. Check the year.",
    ]
    with pytest.raises(Refused, match="Nothing was imported"):
        load(study, staff, *rows)
    assert not Response.objects.exists()


def test_a_second_upload_is_refused(study, staff, participant):
    load(study, staff, mlhfq("2026-01-20"))
    with pytest.raises(Refused, match="already has a response to MLHFQ on 20 Jan 2026"):
        load(study, staff, mlhfq("2026-01-20", 3))
    assert filed(participant) == [("Unscheduled", 42)]


def test_a_form_that_the_patient_has_begun_is_left_alone(study, staff):
    participant = make_participant(study, code="A1")
    form = open_form(participant, "mlhfq")
    save_answers(actor=participant.actor, now=timezone.now(), assessment=form, answers={"q1": 4})
    with pytest.raises(Refused, match="Start already has a response"):
        load(study, staff, mlhfq("2026-03-01", visit="Start"))
    load(study, staff, mlhfq("2026-03-01"))
    assert form.responses.get().status == "draft"


def test_long_schedules_lower_the_limit(study, staff, participant, monkeypatch):
    monkeypatch.setattr("epro.imports.responses.MOST_FORMS_REPLANNED", 59)
    with pytest.raises(Refused, match="Split the sheet into 2 parts"):
        load(study, staff, mlhfq("2026-01-05"), mlhfq("2026-02-02"))


def test_a_locked_study_refuses(study, staff, participant):
    Study.objects.update(status="locked")
    with pytest.raises(StudyLocked):
        load(study, staff, mlhfq("2026-01-05"))


def test_only_a_clinician_imports_a_clinicians_rating():
    study = make_study(one_visit("nyha-class"), code="RATED")
    assert "nyha-class" not in importable(make_staff(study).actor, study)
    assert "nyha-class" in importable(make_staff(study, Role.CLINICIAN).actor, study)


def test_the_page_the_export_and_the_report_say_imported(study, staff, participant, client, tmp_path):
    load(study, staff, mlhfq("2026-01-05"))
    now, response = timezone.now(), Response.objects.get()
    client.force_login(staff)
    page = text_of(client.get(f"/studies/TEST/participants/A1/responses/{response.pk}/"))
    assert "Imported from a sheet" in page
    assert staff.name in page
    export_to_folder(actor=SYSTEM, now=now, study=study, format_name="csv", folder=tmp_path / "out")
    scores = csv.DictReader((tmp_path / "out/scores.csv").read_text("utf-8-sig").splitlines())
    assert {(row["mode"], row["time_stamped"]) for row in scores if row["response_id"]} == {("imported", "0")}
    form = next(each for each in results_of(participant, now) if not each.definition.diary)
    assert marks_of(form.series["total"].latest) == ["imported", "not time-stamped"]
    require_pango()
    pages = page_texts(participant_report(actor=staff.actor, now=now, participant=participant))
    assert "Imported from a sheet" in pages[0]
