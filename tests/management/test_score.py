import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition

MANAGE = Path(__file__).parents[2] / "manage.py"
ITEMS = [f"q{number}" for number in range(1, 22)]
SCORES = "total,physical,emotional,physical_garin,social"
# Sum 48. Items 2-7, 12, 13 give 20; 17-21 give 12; 1-6, 12, 13 give 20; 8-10, 15 give 8.
ANSWERS = [0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, 0, 1, 2]
SCORED = "48,20,12,20,8"
DIARY_HEADER = "subject,date,q1,q2,q3,q6,q7,q8,q9,q10,q11"
DEFINITION = """
format: 1
id: walk
version: 1
name: Walking
short_name: Walk
owner: Example
reference: None
respondent: patient
modes: [home]
minutes: 1
items:
  - {key: steps, topic: steps taken, kind: number, minimum: 0, maximum: 5000}
  - {key: comment, topic: comment, kind: text, optional: true}
scores:
  - {name: steps, label: Steps, minimum: 0, maximum: 5000, higher_is: better, rule: {items: [steps]}}
"""


def line(*cells, delimiter=","):
    return delimiter.join(map(str, cells))


def mlhfq(subject="a", **changes):
    return line(subject, *(dict(zip(ITEMS, ANSWERS, strict=True)) | changes).values())


HEADER = line("subject", *ITEMS)


@pytest.fixture
def score(tmp_path):
    def run(instrument, lines, *options):
        path = tmp_path / "answers.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        printed, run.notes = io.StringIO(), io.StringIO()
        try:
            call_command("score", instrument, str(path), *options, stdout=printed, stderr=run.notes)
        except Refused:
            assert printed.getvalue() == ""
            raise
        return printed.getvalue().splitlines()

    return run


def test_other_columns_pass_through_before_the_scores(score):
    lines = [HEADER + ",note,Total", mlhfq("00123") + ",=1+1,47", mlhfq("NA") + ",-5,"]
    assert score("mlhfq", lines) == [
        f"subject,note,Total_given,{SCORES}",
        f"00123,'=1+1,47,{SCORED}",
        f"NA,-5,,{SCORED}",
    ]


@pytest.mark.parametrize("heading", ["mlhfq_{}", " Q{} ", "MLHFQ_Q{:02}", "Item {}"])
@pytest.mark.parametrize("value", ["{}.0", "{},0", " {}.000 "])
def test_headings_and_numbers_may_be_spelled_otherwise_and_in_any_order(score, heading, value):
    header = line(*(heading.format(number) for number in range(21, 0, -1)), delimiter=";")
    row = line(*(value.format(answer) for answer in reversed(ANSWERS)), delimiter=";")
    assert score("mlhfq", [header, row]) == [SCORES, SCORED]


@pytest.mark.parametrize("gap", ["", "NA", ".", " n/a "])
def test_a_gap_empties_its_scores_unless_prorated(score, gap):
    lines = [HEADER, mlhfq(q21=gap)]
    assert score("mlhfq", lines)[1] == "a,,20,,20,8"
    # 46 / 20 * 21 and 10 / 4 * 5
    assert score("mlhfq", lines, "--missing", "prorate")[1] == "a,48.3,20,12.5,20,8"


@pytest.mark.parametrize("value", ["7", "-1", "2.5", "two", "1e99", "1_0", "inf"])
def test_an_invalid_value_is_refused_with_its_place_or_counted_as_missing(score, value):
    lines = [HEADER, mlhfq(), mlhfq(q21=value), mlhfq(q21=value)]
    with pytest.raises(Refused, match=rf"Row 3, column V \(q21\): '{value}' is not one .* --invalid missing"):
        score("mlhfq", lines)
    assert score("mlhfq", lines, "--invalid", "missing")[1:] == [f"a,{SCORED}", *["a,,20,,20,8"] * 2]
    assert "2 invalid values were counted as missing. The first: Row 3" in score.notes.getvalue()


def test_weeks_count_from_each_subjects_first_date_and_need_four_days(score):
    lines = [
        DIARY_HEADER,
        "007,2026-03-18,1,1,1,1,1,1,1,1,1",
        "NA,2026-03-05,0,0,0,0,0,0,0,0,0",
        *(f"007,2026-03-0{day},1,1,1,1,1,1,1,1,0" for day in (4, 3, 6)),
        "007,2026-03-09,2,9,2,2,3,2,2,3,0",
        "007,2026-03-10,0,0,0,0,0,0,0,0,0",
    ]
    assert score("hcmsq-v2", lines, "--weekly") == [
        "subject,week,sob,tiredness,cv,total,syncope,sob_days,tiredness_days,cv_days,total_days,syncope_days,days",
        "007,1,,1.5,4,,0,3,4,4,3,4,4",
        "007,2,,,,,,1,1,1,1,1,1",
        "007,3,,,,,1,1,1,1,1,1,1",
        "NA,1,,,,,,1,1,1,1,1,1",
    ]


def diary(*days):
    return [DIARY_HEADER, *(f"{day},0,0,0,0,0,0,0,0,0" for day in days)]


def test_ambiguous_dates_need_their_order(score):
    lines = diary("a,03/04/2026", "a,04/04/2026")
    with pytest.raises(Refused, match=r"Row 2, column B \(date\): '03/04/2026' is ambiguous.* --dates"):
        score("hcmsq-v2", lines, "--weekly")
    for order, weeks in (("dmy", ["1"]), ("mdy", ["1", "5"])):
        printed = score("hcmsq-v2", lines, "--weekly", "--dates", order)
        assert [row.split(",")[1] for row in printed[1:]] == weeks


@pytest.mark.parametrize(
    ("instrument", "lines", "message"),
    [
        ("hcmsq-v2", diary("z,2026-03-04", "a,2026-03-04", "a ,4 Mar 2026"), "Row 4, column B .* in row 3"),
        ("hcmsq-v2", diary(",2026-03-04"), r"Row 2, column A \(subject\): the subject is missing"),
        ("hcmsq-v2", [DIARY_HEADER.replace("date", "day")], "missing the column date"),
        ("hcmsq-v1", diary(), "missing the columns q4, q5"),
        ("mlhfq", [HEADER], "--weekly is for diaries"),
        ("hcmsq", diary(), "Choose from: .*hcmsq-v2"),
        ("absent.yaml", diary(), "absent.yaml cannot be read"),
    ],
)
def test_faults_in_a_diary_are_refused(score, instrument, lines, message):
    with pytest.raises(Refused, match=message):
        score(instrument, lines, "--weekly")


def test_a_definition_file_can_be_the_instrument(score, tmp_path):
    path = tmp_path / "walk.yaml"
    path.write_text(DEFINITION, encoding="utf-8-sig")
    assert score(str(path), ["Steps;comment", "1,200;NA", "12,0;"]) == ["comment,steps", "NA,1200", ",12"]
    with pytest.raises(Refused, match="'2,000' could be 2 or 2000"):
        score(str(path), ["steps", "2,000"])
    path.write_text(DEFINITION.replace("minutes", "minuets"))
    with pytest.raises(Refused, match=r"walk\.yaml is not a valid definition file.*minuets"):
        score(str(path), ["steps"])


def test_the_command_reads_a_pipe_prints_utf8_and_fails_in_one_line(tmp_path):
    def run(*lines):
        return subprocess.run(
            [sys.executable, MANAGE, "score", "mlhfq", "-"],
            input="\r\n".join(lines).encode("cp1252"),
            env=os.environ | {"EPRO_DATA_DIR": str(tmp_path / "data"), "PYTHONIOENCODING": "ascii"},
            capture_output=True,
        )

    done = run(HEADER, mlhfq("Zoë"))
    assert (done.returncode, done.stdout.decode()) == (0, f"subject,{SCORES}\nZoë,{SCORED}\n")
    assert b"read as cp1252" in done.stderr
    failed = run(HEADER, *[mlhfq()] * 5000, mlhfq(q1=7))
    assert (failed.returncode, failed.stdout, failed.stderr.count(b"\n")) == (1, b"", 1)
    assert failed.stderr.startswith(b"epro: Row 5002, column B (q1)")
    assert not (tmp_path / "data").exists()


def test_a_kccq_file_is_scored_with_gaps_and_answers_that_do_not_apply(score):
    keys = ["1a", "1b", "1c", "2", "3", "4", "5", "6", "7", "8a", "8b", "8c"]
    lines = [line(*(f"KCCQ12_{key}" for key in keys)), "4,3,6,2,7,4,3,5,,6,6,2"]
    # Physical 75 and 50; frequency 25, 100, 50 and 50; one social answer is too few.
    assert score("kccq-12", lines) == [
        "physical_limitation,symptom_frequency,quality_of_life,social_limitation,overall_summary",
        f"62.5,56.25,100,,{218.75 / 3}",
    ]


def test_a_score_named_like_its_item_gets_one_column(score):
    assert score("pgis", ["subject,Severity", "a,0", "b,NA"]) == ["subject,severity", "a,0", "b,"]


def test_a_questionnaire_without_scores_is_refused(score):
    keys = [item.key for item in builtin_definition("nyha-interview").items]
    with pytest.raises(Refused, match="NYHA interview has no scores"):
        score("nyha-interview", [line(*keys), line(*[1] * len(keys))])
