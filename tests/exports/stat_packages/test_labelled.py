import re
from datetime import date, datetime
from types import SimpleNamespace

import pandas as pd
import pyreadstat
import pytest

from epro.audit.actors import SYSTEM
from epro.errors import Refused
from epro.exports.record_stream.records import CodedAnswer
from epro.exports.running import export_to_folder
from epro.exports.stat_packages import spss, stata
from epro.exports.stat_packages.variables import Dataset, Kind, Missing, Variable
from epro.exports.stat_packages.wide_variables import WideVariables
from epro.instruments.parsing import parse_definition
from epro.instruments.wording import Wording, wording_keys
from epro.schedule.protocol import Offset, Protocol, Visit
from tests.exports.awkward import BEFORE_CORRECTION, IDENTITY, NOW, TEXTS, make_awkward_study
from tests.support.builders import make_study

SPSS = SimpleNamespace(name="spss", suffix=".sav", save=spss.save, read=pyreadstat.read_sav)
SPSS.codes = {
    "declined": -901,
    "skipped": -903,
    "unsent": -904,
    "missed": -905,
    "unscored": -907,
    "nine": -911,
}
STATA = SimpleNamespace(name="stata", suffix=".dta", save=stata.save, read=pyreadstat.read_dta)
STATA.codes = {"declined": "a", "skipped": "c", "unsent": "d", "missed": "e", "unscored": "g", "nine": "k"}
each_package = pytest.mark.parametrize("package", [SPSS, STATA], ids=["spss", "stata"])


def exported(package, study, folder):
    manifest = export_to_folder(actor=SYSTEM, now=NOW, study=study, format_name=package.name, folder=folder)
    return {
        each["name"].removesuffix(package.suffix): (
            *package.read(folder / each["name"], user_missing=True),
            each["rows"],
        )
        for each in manifest["files"]
        if each["name"].endswith(package.suffix)
    }


def saved(package, tmp_path, variables):
    path = tmp_path / f"data{package.suffix}"
    package.save(Dataset("data", "é" * 100, list(variables)), path)
    if package is STATA:
        assert len(pd.read_stata(path).columns) == len(variables)
    return package.read(path, user_missing=True)


def check_awkward(package, study, folder):
    files, codes = exported(package, study, folder), package.codes
    for frame, about, rows in files.values():
        assert len(frame) == rows
        assert [name for name, label in about.column_names_to_labels.items() if label in (None, name)] == []
        assert [each for each in IDENTITY if each in frame.to_csv()] == []
    frame, about, _ = files["wide_mlhfq"]
    assert list(frame["subject"]) == ["00123", "00123", "02-001"]
    assert list(frame["date"]) == [date(2026, 6, 8), date(2026, 7, 6), date(2026, 6, 7)]
    assert (frame["answered_at"][2], frame["utc_offset"][2]) == (datetime(2026, 6, 7, 21, 30), -300)
    assert list(frame["wording_version"]) == [1, 2, 1]
    assert list(frame["q1"]) == [5, 2, 1]
    assert list(frame["q8"]) == [3, 2, codes["declined"]]
    assert list(frame["total"]) == [65, 42, codes["unscored"]]
    assert (frame["total_baseline"][1], frame["total_change"][1]) == (65, -23)
    wording = study.questionnaires.get(instrument="mlhfq").packs.get(language="en", version=2).wording
    item = wording.definition.item("q8")
    assert about.column_names_to_labels["q8"] == item.topic
    assert about.variable_value_labels["q8"][5] == wording.label(item, 5)
    assert about.variable_value_labels["q8"][codes["declined"]] == "Declined"
    assert package.read(folder / f"wide_mlhfq{package.suffix}")[0]["q8"].mean() == 2.5

    diary = files["wide_hcmsq-v2"][0].query("subject == '02-001'")
    assert list(diary["q1"]) == [1] + [codes["missed"]] * 7
    assert list(diary["q2"])[:2] == [codes["unsent"], codes["missed"]]
    assert list(diary["reason"])[:2] == ["started but not sent", "missed"]
    assert list(files["wide_pgis"][0]["cause"])[:2] == ["", "voided"]
    assert files["wide_nyha-interview"][0]["q1c"][0] == codes["skipped"]
    notes = files["wide_notes"][0].rename(columns={"v_long": "long"})
    assert {key: notes[key][0] for key in TEXTS} == TEXTS
    assert list(notes["dash_status"]) == [1, codes["missed"]]
    weeks = files["weekly_scores"][0].query("subject == '00123' and score == 'sob'")
    assert (list(weeks["value"]), list(weeks["change"])[1]) == ([8, 4], -4)
    assert list(files["participants"][0]["subject"]) == ["00123", "01-002", "02-001"]


def test_both_packages_read_the_awkward_study_back(db, tmp_path):
    study = make_awkward_study().study
    for package in (SPSS, STATA):
        check_awkward(package, study, tmp_path / package.name)
    frames = {path.stem: pd.read_stata(path) for path in (tmp_path / "stata").glob("*.dta")}
    assert frames["wide_notes"]["v_long"][0] == TEXTS["long"]
    assert frames["wide_mlhfq"]["answered_at"][2] == datetime(2026, 6, 7, 21, 30)
    raw = pd.read_stata(tmp_path / "stata/wide_mlhfq.dta", convert_categoricals=False, convert_missing=True)
    assert list(map(str, raw["q8"])) == ["3.0", "2.0", ".a"]
    assert "wide_notes.dta,v_long,long,Text long\n" in (tmp_path / "stata/variables.csv").read_text()


@each_package
def test_a_study_with_nobody_keeps_every_type(db, tmp_path, package):
    visit = Visit(key="baseline", name="Baseline", due=Offset(), forms=("mlhfq",))
    files = exported(package, make_study(Protocol(visits=(visit,)), now=BEFORE_CORRECTION), tmp_path)
    assert {name: len(each[0]) for name, each in files.items()} == dict.fromkeys(
        ["participants", "weekly_scores", "wide_mlhfq", "statuses", "events", "transfers"], 0
    ) | {"sites": 2}
    about = files["wide_mlhfq"][1]
    types = [about.readstat_variable_types[name] for name in ("subject", "date", "stand_in", "q1", "total")]
    assert types == ["string", *["double"] * 4]
    assert about.original_variable_types["date"] in ("DATE11", "%td")


@each_package
def test_empty_columns_and_a_long_run_of_gaps_stay_numeric(tmp_path, package):
    variables = [Variable(f"a{kind.value}", "Empty", kind, values=[None] * 201) for kind in Kind]
    late = Variable("late", "Late", Kind.RANK, missing={5: "Missed"}, values=[Missing(5)] * 200 + [3])
    frame, about = saved(package, tmp_path, [*variables, late])
    assert list(about.readstat_variable_types.values()) == ["string", *["double"] * 7]
    assert list(frame["late"])[-2:] == [package.codes["missed"], 3]


@each_package
def test_names_and_labels_are_made_to_fit(tmp_path, package):
    names = ["with", "v_with", "str1", "to", "if", "x" * 70, "x" * 71, "x" * 32]
    labels = {1: "Same", 2: "Same", 3: "ж" * 200}
    frame, about = saved(
        package, tmp_path, [Variable(n, "ж" * 300, Kind.RANK, labels, values=[1]) for n in names]
    )
    assert (
        list(frame.columns)
        == {
            "spss": ["v_with_2", "v_with", "str1", "v_to", "if", "x" * 64, "x" * 62 + "_2", "x" * 32],
            "stata": [
                "v_with_2",
                "v_with",
                "v_str1",
                "to",
                "v_if",
                "x" * 29,
                "x" * 27 + "_2",
                "x" * 27 + "_3",
            ],
        }[package.name]
    )
    assert about.column_labels[0] == "ж" * (126 if package is SPSS else 79) + "…"
    third = "ж" * 58 + "…" if package is SPSS else labels[3]
    assert about.variable_value_labels["v_with"] == {1: "1: Same", 2: "2: Same", 3: third}
    assert all(re.fullmatch(r"\w{1,32}", name) for name in about.value_labels)


def test_stata_label_sets_do_not_overwrite_each_other(tmp_path):
    names = ["a", "b", "q11", *"cdefghijk", "q1"]
    frame, about = saved(STATA, tmp_path, [Variable(n, n, Kind.RANK, {1: n}, values=[1]) for n in names])
    assert [about.variable_value_labels[name][1] for name in frame.columns] == names


@each_package
def test_long_text_is_whole(tmp_path, package):
    texts = ["é😀 " * 2000 + "end", "", "short", "a\0b"]
    variables = [Variable(f"comment_{n}", "Text", Kind.TEXT, values=texts) for n in range(3)]
    frame, _ = saved(package, tmp_path, variables)
    expected = {each.name: [*texts[:3], "a\ufffdb"] for each in variables}
    assert frame.to_dict("list") == expected
    if package is STATA:
        assert pd.read_stata(tmp_path / "data.dta").to_dict("list") == expected


def test_what_a_package_cannot_hold_is_refused(tmp_path):
    with pytest.raises(Refused, match="32,767 bytes"):
        saved(SPSS, tmp_path, [Variable("note", "Note", Kind.TEXT, values=["é" * 16_384])])
    with pytest.raises(Refused, match="more unscored codes"):
        saved(STATA, tmp_path, [Variable("q", "Q", Kind.RANK, missing={27: "One too many"})])


def own_version(version, items):
    definition = parse_definition(
        f"format: 1\nid: own\nversion: {version}\nname: Own\nshort_name: Own\nowner: Synthetic\n"
        f"reference: None\nrespondent: patient\nmodes: [home]\nminutes: 1\nitems: [{items}]\n"
    )
    wording = Wording(definition, {key: f"{key[-1]} in {version}" for key in wording_keys(definition)})
    questionnaire = SimpleNamespace(instrument="own", version=version)
    pack = SimpleNamespace(
        questionnaire=questionnaire, language="en", stand_in=False, version=1, wording=wording
    )
    return definition, pack


@each_package
def test_each_version_of_a_definition_decides_what_its_codes_mean(tmp_path, package):
    old, old_pack = own_version(1, "{key: q, topic: Q, codes: [1, 9]}")
    new, new_pack = own_version(
        2,
        "{key: q, topic: Q, codes: [1, 2, 9], unscored_codes: [9]},"
        "{key: low, topic: Low, kind: number, minimum: -1000, maximum: 0}",
    )
    wide = WideVariables(
        SimpleNamespace(definitions={"own": [old, new]}, packs={1: old_pack, 2: new_pack}), "own"
    )
    for definition, answers in [
        (old, [CodedAnswer("q", "given", 9)]),
        (new, [CodedAnswer("q", "given", 9), CodedAnswer("low", "given", -901)]),
        (new, [CodedAnswer("q", "blank"), CodedAnswer("low", "given", 0)]),
    ]:
        sent = SimpleNamespace(status="completed")
        wide.add(SimpleNamespace(assessment=sent, definition=definition, answers=answers, scores=[]))
    frame, about = saved(package, tmp_path, list(wide.results()))
    assert list(frame["q"]) == [9, package.codes["nine"], -902 if package is SPSS else "b"]
    assert list(frame["low"]) == [-9006 if package is SPSS else "f", -901, 0]
    labels = about.variable_value_labels["q"]
    assert labels[1] == "v2: 1 in 2 / v1: 1 in 1"
    assert (labels[9], labels[package.codes["nine"]]) == ("9 in 1", "9 in 2 (code 9)")
    plain, _ = package.read(tmp_path / f"data{package.suffix}")
    assert (plain["q"].mean(), plain["low"].mean()) == (9, -450.5)
