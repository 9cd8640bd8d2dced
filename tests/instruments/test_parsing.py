import contextlib
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epro.errors import Refused
from epro.instruments.parsing import InvalidFile, parse_definition, parse_texts
from epro.instruments.plain_yaml import LONGEST_FILE, Document
from epro.instruments.scoring import score

MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "definition-format.md"
EXAMPLE, EXAMPLE_WORDING = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
FIRST_ITEM = "items:\n  - {key: a, topic: A, codes: [0, 1, 9], unscored_codes: [9]}\n"


def test_the_manuals_example_parses_and_scores():
    definition = parse_definition(EXAMPLE)
    assert parse_texts(definition, EXAMPLE_WORDING)["label.often.0"] == "Never"
    assert score(definition, {"woke": 2, "rested": 0})["total"].value == 4


def test_yaml_does_not_guess_at_words_times_or_octal():
    content = Document("on: [no, Yes, off, 010, 1:30, 2020-01-01, '5', 5, 0.5, true, null]").content
    assert content == {"on": ["no", "Yes", "off", "010", "1:30", "2020-01-01", "5", 5, 0.5, True, None]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "Line 1: the file is empty"),
        ("- a", "Line 1: the file must be made of"),
        ("format: 2", "Line 1, format: this version of epro reads"),
        ("format: true", "Line 1, format: this version of epro reads"),
        ("format: 1", "Line 1, id: this is required"),
        ("a: 1\nb: 2\na: 3", "Line 3, a: this is already given on line 1"),
        ("a: &x [1]\nb: [*x, *x]", "Line 1, a: anchors"),
        ("a: 1\nb: *x", "Line 2, b: anchors"),
        ("a: !!set {}", "Line 1, a: anchors"),
        ("a: 1\n---\nb: 2", "Line 2: a file holds only one document"),
        ("a: 1\nb: c: d", "Line 2: this is not valid YAML"),
        ("a: 1\nb: \x00", "Line 2: control characters"),
        ('a: "\\UFFFFFFFF"', "Line 1:"),
        ("[a]: 1", "Line 1: a name must be plain text"),
        pytest.param("a: " + "[" * 5000, "nested more than 10 deep", id="deep"),
        pytest.param("#" * (LONGEST_FILE + 1), "limit of 200,000 characters", id="long"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(text, message):
    with pytest.raises(InvalidFile, match=re.escape(message)):
        parse_definition(text)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("key: a, codes: [0, 1]", ": a appears twice"),
        ("kye: b, codes: [0, 1]", ".kye: the format has no such field"),
        ("key: b", ".codes: a choice needs at least two codes"),
        ("key: b, codes: [0, 0]", ".codes[1]: 0 appears twice"),
        ("key: b, codes: [0, true]", ".codes[1]: write a whole number"),
        ("key: b, codes: [0, 1], optional: yes", ".optional: write true or false"),
        ("key: b, codes: [0, 1], recall: {days: 0}", ".recall.days: input should be greater"),
        ("key: b, codes: [0, 1], urgent_codes: [2]", ".urgent_codes: 2 is not one of"),
        ("key: b, codes: [0, 1], blank_means: 2", ".blank_means: this is not an answer"),
        ("key: b, codes: [0, 1], unlabelled_codes: [1]", ".unlabelled_codes: an option with no label"),
        ("key: b, codes: [0, 1], minimum: 0", ".minimum: a choice item has no minimum"),
        ("key: b, kind: number, minimum: 0", ": a number item needs a minimum and a larger maximum"),
        ("key: b, kind: text, ask_if: {item: b, codes: [1]}", ".ask_if: b is not an earlier item"),
        ("key: b, kind: text, ask_if: {item: a, codes: [2]}", ".ask_if: 2 is not an answer to a"),
        ("key: b, kind: text, quotes: a", ".quotes: a is not an earlier text item"),
    ],
)
def test_a_faulty_item_is_refused_with_its_line_and_path(define, fields, message):
    with pytest.raises(InvalidFile, match=re.escape(f"Line 13, items[1]{message}")):
        define(f"{FIRST_ITEM}  - {{topic: B, {fields}}}")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("rule: {}", "rule: a rule lists either items or scores"),
        ("rule: {items: [b]}", "rule.items[0]: b is not a choice or number item"),
        ("rule: {items: [a, a]}", "rule.items[1]: a appears twice"),
        ("rule: {scores: [s]}", "rule.scores[0]: s is not an earlier score"),
        ("rule: {items: [a], weights: [1, 1]}", "rule.weights: give 1 weights"),
        ("rule: {items: [a], weights: [1/0]}", "rule.weights[0]: string should match"),
        ("rule: {items: [a], weights: [2]}", "rule: the rule can give 2, outside 0 to 1"),
        ("rule: {items: [a], weights: [-1]}", "rule: the rule can give -1, outside 0 to 1"),
        ("rule: {items: [a], needs: 2}", "rule.needs: the rule has only 1 terms"),
        ("rule: {items: [a], rescale_from: [1, 1]}", "rule.rescale_from: the two ends must differ"),
        ("rule: {items: [a], mean_of_others: [{item: a, code: 1}]}", "rule.mean_of_others[0]: name an item"),
        ("rule: {items: [a]}, weekly: mean", "weekly: only a diary"),
    ],
)
def test_a_faulty_score_is_refused_with_its_line_and_path(define, fields, message):
    entry = f"{{name: s, label: S, minimum: 0, maximum: 1, higher_is: worse, {fields}}}"
    with pytest.raises(InvalidFile, match=re.escape(f"Line 14, scores[0].{message}")):
        define(f"{FIRST_ITEM}scores:\n  - {entry}")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("headline: s", "headline: there is no score s"),
        ("least_spacing_days: 21", "least_spacing_days: this needs a spacing_days"),
        ("alerts: [{kind: answer, key: k, label: L, item: a}]", "alerts[0]: give at_least, at_most or both"),
        ("alerts: [{kind: answer, key: k, label: L, item: a, at_least: 2}]", "alerts[0]: there is no item"),
        ("alerts: [{kind: change, key: k, label: L, score: s, than: last, worse_by: 1}]", "alerts[0]: there"),
    ],
)
def test_a_setting_that_points_at_nothing_is_refused(define, line, message):
    with pytest.raises(InvalidFile, match=re.escape(f"Line 13, {message}")):
        define(FIRST_ITEM + line)


@given(st.sampled_from([*re.finditer(r"\w+", EXAMPLE)]), st.sampled_from([*"0-[]{}:*x", "", "null", "1.5"]))
def test_a_slip_of_the_keyboard_is_refused_or_scores_within_range(word, slip):
    with contextlib.suppress(Refused):
        definition = parse_definition(EXAMPLE[: word.start()] + slip + EXAMPLE[word.end() :])
        results = score(definition, {item.key: item.codes[-1] for item in definition.items if item.codes})
        assert all(each.minimum <= results[each.name].value <= each.maximum for each in definition.scores)
