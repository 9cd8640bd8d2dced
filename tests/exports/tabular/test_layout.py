import io
from datetime import date

import pandas as pd
import pytest
from django.core.management import call_command

from epro.audit.actors import SYSTEM
from epro.conduct.scheduling import add_unscheduled
from epro.conduct.windows import advance_windows
from epro.exports.record_stream import stream
from epro.responses.entry.answering import save_answers
from epro.schedule.templates import explorer_hcm
from tests.support.builders import complete_form, make_participant, make_study, open_form, utc


def rescored(path, instrument, *options):
    out = io.StringIO()
    call_command("score", instrument, str(path), *options, stdout=out)
    return pd.read_csv(io.StringIO(out.getvalue()))


def test_scores_carry_baseline_change_and_the_reason_for_each_gap(trial, export):
    columns = "occasion date study_day status value is_baseline change reason"
    assert export(trial).rows("scores", columns, score="total") == [
        ("Screening", "2026-06-01", "-1", "completed", "63", "1", "", ""),
        ("Week 4", "2026-06-30", "29", "completed", "45", "0", "-18", ""),
        ("Week 8", "2026-07-28", "57", "partial", "", "0", "", "started but not sent"),
        ("Week 12", "2026-08-25", "85", "missed", "", "0", "", "missed"),
    ]


def test_an_answer_says_when_how_and_in_which_words_it_was_given(trial, export):
    files = export(trial)
    columns = "site subject answered_at mode entered_by definition_version wording_version language stand_in"
    assert files.rows("answers", f"{columns} value", visit="screening", item="q1") == [
        ("02", "02-001", "2026-06-01T21:30:00-05:00", "home", "patient", "1", "1", "en", "1", "3")
    ]
    wording = trial.questionnaires.get().packs.get(language="en").wording
    seen = wording.label(wording.definition.item("q1"), 5)
    assert seen != "5"
    assert files.rows("answers", "label", visit="week4", item="q1") == [(seen,)]
    assert files.rows("codebook", "label", name="q1", code="5", language="en") == [(seen,)]


def test_gaps_are_rows_but_drafts_and_future_forms_are_not_answers(trial, export):
    files = export(trial)
    assert files["answers"].groupby(["visit", "answer_status", "reason"]).size().to_dict() == {
        ("screening", "given", ""): 21,
        ("week4", "given", ""): 21,
        ("week8", "given", ""): 20,
        ("week8", "not_answered", "started but not sent"): 1,
        ("week12", "missed", "missed"): 21,
    }
    assert files.rows("completion", "status items_given", subject="02-001") == [
        ("completed", "21"),
        ("completed", "21"),
        ("partial", "20"),
        ("missed", "0"),
        ("in_progress", ""),
        ("upcoming", ""),
    ]


def test_the_wide_file_scores_again_to_the_same_and_leaves_the_partial_form_unscored(trial, export):
    again = rescored(export(trial).folder / "wide_mlhfq.csv", "mlhfq", "--missing", "prorate")
    assert list(again["total"]) == list(again["total_given"]) == [63, 45]


def test_every_batch_is_read_and_codes_keep_their_zeros(trial, export, monkeypatch):
    monkeypatch.setattr(stream, "PARTICIPANTS_PER_BATCH", 1)
    assert export(trial).rows("participants", "subject country day_one") == [
        ("00123", "GBR", ""),
        ("02-001", "USA", "2026-06-02"),
    ]


@pytest.mark.django_db
def test_a_form_given_too_soon_is_marked_and_only_the_last_answer_to_an_item_counts(export):
    now, later = utc("2026-06-01 12:00"), utc("2026-06-10 12:00")
    patient = make_participant(make_study(now=now), now=now)
    save_answers(actor=patient.actor, now=now, assessment=open_form(patient, "mlhfq", now), answers={"q1": 4})
    complete_form(patient, "mlhfq", now=now, every=1)
    add_unscheduled(actor=SYSTEM, now=later, participant=patient, instrument="mlhfq", reason="Unwell")
    complete_form(patient, "mlhfq", now=later, every=2)
    assert export(patient.study).rows("answers", "value overlap corrected study_day", item="q1") == [
        ("1", "0", "0", ""),
        ("2", "1", "0", ""),
    ]


@pytest.mark.django_db
def test_diary_weeks_have_their_mean_days_used_and_change(export):
    start = utc("2026-06-01 09:00")
    patient = make_participant(make_study(explorer_hcm(), now=start), now=start, day_one=date(2026, 6, 8))
    for day, level in {1: 2, 2: 2, 3: 3, 4: 3, 8: 1, 9: 1, 10: 1, 11: 1, 12: 1, 15: 1}.items():
        complete_form(patient, "hcmsq-v2", now=utc(f"2026-06-{day:02} 18:00"), q7=level, q3=9)
    advance_windows(now=utc("2026-06-16 12:00"))
    files = export(patient.study, now="2026-06-16 12:00")
    columns = "week first_day last_day value days_used is_baseline baseline change provisional"
    assert files.rows("weekly_scores", columns, score="tiredness") == [
        ("Baseline", "-7", "-1", "2.5", "4", "1", "2.5", "", "0"),
        ("Week 1", "1", "7", "1", "5", "0", "2.5", "-1.5", "0"),
        ("Week 2", "8", "14", "", "1", "0", "2.5", "", "1"),
    ]
    assert files.rows("answers", "week value counts_as", date="2026-06-08", item="q3") == [
        ("Week 1", "9", "")
    ]
    again = rescored(files.folder / "wide_hcmsq-v2.csv", "hcmsq-v2", "--weekly")
    assert list(again["tiredness"][:2]) == [2.5, 1]
    assert list(again["days"]) == [4, 5, 1]
