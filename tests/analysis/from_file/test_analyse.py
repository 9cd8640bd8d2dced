import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from django.core.management import call_command

from epro.errors import Refused

MANUAL = Path(__file__).parents[3] / "docs" / "guides" / "analysing-files.md"
VISITS = [
    "Subject;Visit;Severity;NYHA;walk",
    *("a;baseline;0;2.0;400", "b;baseline;1;2;310,5", "c;baseline;2;10;200,125", "d;baseline;4;10;NA"),
    *("c;Week 2;3;NA;", "b;Week 2;2;;", "a;Week 2;1;;"),
]
DIARY_HEADER = "subject,date,week,q1,q2,q3,q6,q7,q8,q9,q10,q11"
# Site by grader 1, row by row: Kubo et al., J Card Fail 2004, who give 65% and a weighted kappa of 0.63.
KUBO = [15, 7, 1, 0, 3, 27, 12, 1, 0, 5, 26, 8, 0, 0, 4, 7]


@pytest.fixture
def analyse(tmp_path):
    def run(instrument, lines, *options, text=False):
        path = tmp_path / "answers.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        printed, run.notes = io.StringIO(), io.StringIO()
        options = options if text else (*options, "--json")
        call_command("analyse", instrument, str(path), *options, stdout=printed, stderr=run.notes)
        if text:
            return re.sub(" +", " ", printed.getvalue())
        return json.loads(printed.getvalue(), parse_constant=pytest.fail)

    return run


def diary():
    """Tiredness is 0, 1 and 2 in the first week and one more in the second. Subject d sent too few days."""
    return [DIARY_HEADER] + [
        f"{subject},2026-03-{1 + 7 * week + day:02},W{week},1,1,1,1,{level + week},0,0,0,0"
        for level, subject in enumerate("abcd")
        for week in (0, 1)
        for day in range(3 if subject == "d" else 4)
    ]


def ratings():
    cells = [divmod(cell, 4) for cell, count in enumerate(KUBO) for _ in range(count)]
    return [
        "subject,rater,class",
        *(f"{case},site,{row + 1}" for case, (row, _) in enumerate(cells)),
        *(
            f"{case},Zoë,{('I', 'ii', 'NYHA III', 'Class IV')[column]}"
            for case, (_, column) in enumerate(cells)
        ),
        "1,locum,2",
        "2,locum,",
    ]


def planted_dif():
    """Site B answers q9 1.5 points higher than site A at the same level of health."""
    random = np.random.default_rng(5)
    levels = random.normal(2, 1, (300, 1)) + random.normal(0, 0.8, (300, 9))
    levels[150:, 6] += 1.5
    codes = np.clip(np.rint(levels), 0, 4).astype(int)[:, :8]
    rows = [f"{'AB'[index // 150]},{','.join(map(str, row))},0" for index, row in enumerate(codes)]
    return ["site,q1,q2,q3,q6,q7,q8,q9,q10,q11", *rows]


def test_one_occasion_is_described_and_two_are_paired_by_subject(analyse):
    options = ("--at", "Baseline", "--retest", "baseline", "week 2", "--by", "nyha", "--against", "walk")
    found = analyse("pgis", VISITS, *options)
    assert (found["n"], found["subjects"], found["at"], found["notes"]) == (4, 4, "baseline", [])
    assert found["scales"][0]["distribution"]["sd"] == pytest.approx((35 / 12) ** 0.5, rel=1e-15)
    # Mean squares: subjects 2, occasions 1.5, error 0.
    retest = found["retest"]["scores"]["severity"]
    assert found["retest"]["unpaired"] == 1
    assert (retest["n"], retest["icc"]["value"]) == (3, pytest.approx(2 / 3))
    groups = found["by"]["known_groups"]["severity"]
    assert [(group["name"], group["mean"]) for group in groups["groups"]] == [("2", 0.5), ("10", 3)]
    assert found["correlations"]["walk"]["severity"] == pytest.approx({"n": 3, "rho": -1, "p": 0})
    text = analyse("pgis", VISITS, *options, text=True)
    assert "severity 3 1.00 0.667" in text
    assert "severity 4 5.00 1, 2 0.155 0.714" in text


def test_repeated_subjects_and_rows_in_no_group_are_pointed_out(analyse):
    repeated, ungrouped = analyse("pgis", VISITS, "--by", "NYHA")["notes"]
    assert repeated.startswith("Subjects with more than one row: 3.")
    assert ungrouped.endswith("no group: 3.")


def test_a_planted_difference_in_item_functioning_is_flagged(analyse):
    dif = analyse("hcmsq-v2", planted_dif(), "--by", "site")["by"]["dif"]
    assert list(dif) == ["sob", "cv"]
    assert not any(item["flagged"] for item in dif["sob"].values())
    assert (dif["cv"]["q9"]["n"], dif["cv"]["q9"]["kind"]) == (300, "uniform")
    assert re.search(
        r"cv q9 300 .* <0.001 \S+ uniform", analyse("hcmsq-v2", planted_dif(), "--by", "site", text=True)
    )


@pytest.mark.parametrize("weeks", [("1", "2"), ("W0", "W1", "--occasion", "week")])
def test_diary_weeks_follow_the_four_of_seven_rule(analyse, weeks):
    found = analyse("hcmsq-v2", diary(), "--weekly", "--retest", *weeks)
    tiredness = found["retest"]["scores"]["tiredness"]
    assert (tiredness["n"], tiredness["icc"]["value"]) == (3, pytest.approx(2 / 3))
    assert (found["n"], found["scales"][1]["distribution"]["n"], found["scales"][1]["unscored"]) == (30, 6, 2)


def test_raters_are_compared_in_pairs(analyse):
    published, too_few, _ = analyse("nyha-class", ratings())["agreement"]
    result = published["result"]
    assert (published["rows"], published["columns"], np.ravel(result["counts"]).tolist()) == (
        "site",
        "Zoë",
        KUBO,
    )
    assert (result["n"], round(result["exact"], 2), round(result["kappa"], 2)) == (116, 0.65, 0.63)
    assert too_few["result"] == {"why": "Fewer than 2 cases have both ratings.", "n": 1}
    text = analyse("nyha-class", ratings(), text=True)
    assert "site and Zoë 116 64.7%" in text
    assert "site and locum 1 [1]" in text
    assert "II 3 27 12 1" in text


def test_an_exports_repeat_grades_are_compared_with_the_first(analyse):
    lines = ["subject,visit,round,grader,nyha_class", "a,w8,first,G1,2", "a,w8,repeat,G1,3"]
    [pair] = analyse("nyha-class", [*lines, "b,w8,first,G1,1", "b,w8,repeat,G1,1"])["agreement"]
    assert (pair["rows"], pair["columns"], pair["result"]["exact"]) == ("G1", "G1 again", 0.5)


def test_a_stray_spelling_does_not_split_a_rater_or_an_occasion(analyse):
    lines = ratings()
    lines[1], lines[117] = "0,SITE.,1", "0,Zoe\u0308,1"
    found = analyse("nyha-class", lines)
    assert found["agreement"] == analyse("nyha-class", ratings())["agreement"]
    assert "'SITE.' as 'site'" in found["notes"][0]
    found = analyse("pgis", [*VISITS, "d;WEEK 2;4;;"], "--retest", "baseline", "week 2")
    assert found["retest"]["scores"]["severity"]["n"] == 4


def test_classes_with_no_rater_are_described_like_any_score(analyse):
    found = analyse("nyha-class", ["subject,class,class_given", "a,II,2", "b,3,3"])
    assert (found["agreement"], found["scales"][0]["distribution"]["mean"]) == (None, 2.5)
    assert "columns subject, rater and class" in found["notes"][0]


def test_the_options_for_gaps_and_invalid_values_are_those_of_score(analyse):
    lines = [",".join(f"mlhfq_{number}" for number in range(1, 22)), "7" + ",2" * 20]
    with pytest.raises(Refused, match=r"Row 2, column A \(mlhfq_1\).*--invalid missing"):
        analyse("mlhfq", lines)
    found = analyse("mlhfq", lines, "--invalid", "missing", "--missing", "prorate")
    assert (found["items"][0]["missing"], found["scales"][0]["distribution"]["mean"]) == (1, 42)
    assert "1 invalid value" in analyse.notes.getvalue()
    assert "No form has this score." in analyse("mlhfq", lines[:1], "--by", "q1", text=True)


@pytest.mark.parametrize(
    ("instrument", "lines", "options", "message"),
    [
        ("pgis", VISITS, "--by arm", "missing the column arm"),
        ("pgis", VISITS, "--by ?", "not a column's name"),
        ("pgis", VISITS, "--at w9", "The file has 'baseline', 'Week 2'"),
        ("pgis", VISITS, "--retest baseline BASELINE", "two different occasions"),
        ("pgis", VISITS, "--against visit", r"Row 2, column B \(Visit\): 'baseline' is not a number"),
        ("pgis", VISITS, "--weekly", "is for diaries"),
        ("pgis", ["severity;steps", "1;1,250"], "--against steps", "could be 1.250 or 1250"),
        ("pgis", ["severity,visit", "1,a"], "--retest a b", "missing the column subject"),
        (
            "pgis",
            ["subject,severity,visit", ",1,a", "s,1,b"],
            "--retest a b",
            "Row 2: the subject is missing",
        ),
        ("pgis", ["severity,id", *(f"1,{n}" for n in range(101))], "--by id", "101 different values"),
        ("hcmsq-v2", diary(), "--retest W0 W1 --occasion week", "Rows 2 and 3 are both.*--weekly"),
        ("hcmsq-v2", diary() + diary()[1:2], "--weekly", "has this date in row 2 too"),
        ("hcmsq-v2", diary() + diary()[1:5], "--weekly --occasion week", "Row 35 is an eighth day"),
        ("hcmsq-v2", diary(), "--weekly --by date", "in different groups"),
        ("nyha-interview", ["q1a"], "--by site", "has no scores"),
        ("nyha-class", [*ratings(), "0,site,3"], "", "Rows 2 and 236 are both 'site' rating subject '0'"),
        ("nyha-class", [*ratings(), "0,,3"], "", "Row 236: the rater is missing"),
        ("nyha-class", [*ratings(), "0,x,V"], "", "'V' is not one of the codes"),
        ("nyha-class", ["rater,class", "a,1"], "", "missing the column subject"),
        ("nyha-class", ["subject,rater,class", *(f"1,r{n},1" for n in range(51))], "", "51 raters"),
    ],
)
def test_an_unclear_question_or_file_is_refused_with_the_cause(analyse, instrument, lines, options, message):
    with pytest.raises(Refused, match=message):
        analyse(instrument, lines, *options.split())


def test_the_manual_names_every_json_key(analyse):
    def keys(value):
        if isinstance(value, dict):
            return set(value) | keys(list(value.values()))
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    found = [
        analyse("pgis", VISITS, "--retest", "baseline", "Week 2", "--by", "nyha", "--against", "walk"),
        analyse("hcmsq-v2", planted_dif(), "--by", "site"),
        analyse("nyha-class", ratings()),
    ]
    from_the_files = {"severity", "walk", "A", "B", "sob", "tiredness", "cv", "total", "syncope"}
    from_the_files |= set(DIARY_HEADER.split(",")[3:])
    assert keys(found) - from_the_files - set(re.findall(r"`(\w+)`", MANUAL.read_text())) == set()
