import json
import re
from datetime import date

import pytest
from fhir.resources.R4B import get_fhir_model_class

from epro.exports.fhir import loinc
from epro.instruments.catalogue import builtin_definition
from tests.exports.awkward import BEFORE_CORRECTION, IDENTITY, NOW, REWORDED, make_awkward_study
from tests.exports.exchanged import Exchanged, as_exchanged, study_with_a_late_paper_form, withhold_text
from tests.support.builders import make_study

# From the R4 specification. fhir.resources does not check codes.
STATUSES = {
    "Questionnaire": {"draft", "active", "retired", "unknown"},
    "QuestionnaireResponse": {"in-progress", "completed", "amended", "entered-in-error", "stopped"},
    "Observation": {"registered", "preliminary", "final", "amended", "corrected", "cancelled"},
    "ResearchStudy": {"in-review", "active", "completed"},
    "ResearchSubject": {"on-study", "off-study", "withdrawn", "screening", "ineligible", "follow-up"},
}
DATE_OR_TIME_WITH_OFFSET = r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d[+-]\d\d:\d\d)?"


def within(value):
    yield value
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from within(each)


def extension(element, name):
    found = [each for each in element.get("extension", []) if each["url"].endswith(f"/{name}")]
    return next((value for each in found for key, value in each.items() if key != "url"), None)


class Loaded(Exchanged):
    """An export that has passed every general check."""

    def __init__(self, study, parent, now=NOW, **more):
        super().__init__(study, "fhir", parent, now, **more)
        self.resources = {}
        for name, count in self.counts.items():
            lines = (self.folder / name).read_text().splitlines()
            assert len(lines) == count
            for line in lines:
                self._load(name.removesuffix(".ndjson"), line)
        for part in within(self.resources):
            assert part not in (None, "", [], {})
            if isinstance(part, dict) and "reference" in part:
                assert part["reference"] in self.resources
        self.questionnaires = {f"{each['url']}|{each['version']}": each for each in self.of("Questionnaire")}
        self._check_answers()
        self._check_scores()
        assert not [secret for secret in IDENTITY if secret in self.text]

    def _load(self, kind, line):
        get_fhir_model_class(kind).model_validate_json(line)
        resource = json.loads(line)
        assert resource["resourceType"] == kind
        assert re.fullmatch(r"[A-Za-z0-9.-]{1,64}", resource["id"])
        assert resource.get("status") in STATUSES.get(kind, {None})
        assert self.resources.setdefault(f"{kind}/{resource['id']}", resource) is resource

    def of(self, kind, subject=None):
        every = [each for each in self.resources.values() if each["resourceType"] == kind]
        return [each for each in every if not subject or self.subject(each) == subject]

    def subject(self, resource):
        return self.resources[resource["subject"]["reference"]]["identifier"][0]["value"]

    def responses(self, subject, instrument):
        every = self.of("QuestionnaireResponse", subject)
        return [each for each in every if f"/{instrument}|" in each["questionnaire"]]

    def observations(self, subject, code):
        return [each for each in self.of("Observation", subject) if each["code"]["coding"][0]["code"] == code]

    def _check_answers(self):
        found = {}
        for response in self.of("QuestionnaireResponse"):
            assert re.fullmatch(DATE_OR_TIME_WITH_OFFSET, response["authored"])
            asked = {item["linkId"]: item for item in self.questionnaires[response["questionnaire"]]["item"]}
            for item in response["item"]:
                question, (answer,) = asked[item["linkId"]], item.get("answer", [{}])
                assert item["text"] == question["text"]
                absent = extension(item, "data-absent-reason")
                assert bool(answer) != bool(absent)
                if coding := answer.get("valueCoding"):
                    assert coding in [option["valueCoding"] for option in question["answerOption"]]
                    answer = {"code": coding["code"]}
                value = "withheld" if absent == "masked" else "".join(map(str, answer.values()))
                found[response["identifier"]["value"], item["linkId"]] = (
                    value,
                    extension(item, "reason") or "",
                )
        assert found == {
            (row["assessment_id"], row["item"]): (as_exchanged(row["text"]) or row["value"], row["reason"])
            for row in self.table("answers")
        }

    def _check_scores(self):
        found = {"effectiveDateTime": [], "effectivePeriod": []}
        for each in self.of("Observation"):
            (result,) = each.keys() & {"valueQuantity", "valueCodeableConcept", "dataAbsentReason"}
            (effective,) = each.keys() & found.keys()
            if result == "valueQuantity":
                value = each[result]["value"]
            elif result == "valueCodeableConcept":
                value = ["LA28404-4", "LA28405-1", "LA28406-9", "LA28407-7"].index(
                    each[result]["coding"][0]["code"]
                ) + 1
            else:
                value = each[result]["text"]
            found[effective].append((self.subject(each), each["code"]["coding"][-1]["code"], value))
        for effective, table in [("effectiveDateTime", "scores"), ("effectivePeriod", "weekly_scores")]:
            expected = [
                (row["subject"], row["score"], float(row["value"]) if row["value"] else row["reason"])
                for row in self.table(table)
            ]
            if table == "scores" and (self._csv / "central_classes.csv").exists():
                expected += [
                    (row["subject"], "final-class", int(row["nyha_class"] or 0) or row["reason"])
                    for row in self.table("central_classes")
                ]
            assert len(found[effective]) == len(expected)
            assert all(found[effective].count(each) == expected.count(each) for each in expected)


def test_an_awkward_study(db, tmp_path):
    export = Loaded(make_awkward_study().study, tmp_path)
    baseline, later = export.responses("00123", "mlhfq")
    assert (baseline["status"], baseline["authored"]) == ("amended", "2026-06-08T10:00:00+01:00")
    assert (later["status"], later["questionnaire"].split("|")[1]) == ("completed", "1-en-w2")
    assert later["item"][0]["text"].endswith(REWORDED)
    assert [tag["code"] for tag in export.questionnaires[baseline["questionnaire"]]["meta"]["tag"]] == [
        "stand-in"
    ]
    totals = export.observations("00123", "71938-5")
    assert [(each["status"], each["valueQuantity"]["value"]) for each in totals] == [
        ("amended", 65),
        ("final", 42),
    ]
    assert export.resources[totals[0]["derivedFrom"][0]["reference"]] is baseline
    (rating,) = export.responses("00123", "nyha-class")
    assert (rating["author"], rating.get("source")) == ({"display": "Synthetic clinician"}, None)
    assert (
        export.observations("00123", "88020-3")[0]["valueCodeableConcept"]["coding"][0]["code"] == "LA28406-9"
    )
    week = next(each for each in export.observations("00123", "sob") if extension(each, "week") == "Week 1")
    assert week["effectivePeriod"] == {"start": "2026-06-08", "end": "2026-06-11"}
    assert (week["valueQuantity"]["value"], extension(week, "change"), len(week["derivedFrom"])) == (4, -4, 4)

    (spanish,) = export.responses("02-001", "mlhfq")
    assert (spanish["language"], spanish["authored"]) == ("es", "2026-06-07T21:30:00-05:00")
    assert extension(spanish["item"][7], "data-absent-reason") == "asked-declined"
    assert [
        (each["status"], extension(each, "form-status"), each["authored"])
        for each in export.responses("02-001", "hcmsq-v2")[:2]
    ] == [("stopped", "partial", "2026-06-04"), ("stopped", "missed", "2026-06-05")]
    assert [(each["status"], each.get("assignedArm")) for each in export.of("ResearchSubject")] == [
        ("on-study", "Active"),
        ("on-study", None),
        ("withdrawn", "Placebo"),
    ]
    assert {key for each in export.of("Patient") for key in each} == {
        *("resourceType", "id", "meta", "identifier", "managingOrganization")
    }

    # Following enableWhen has to lead to just the questions that were answered.
    (interview,) = export.responses("00123", "nyha-interview")
    given = {each["linkId"]: each["answer"][0] for each in interview["item"] if "answer" in each}
    followed = [
        each for each in export.questionnaires[interview["questionnaire"]]["item"] if "enableWhen" in each
    ]
    enabled = {
        item["linkId"]
        for item in followed
        for condition in item["enableWhen"]
        if condition["answerCoding"].items()
        <= given.get(condition["question"], {}).get("valueCoding", {}).items()
    }
    assert enabled == {item["linkId"] for item in followed} & given.keys()
    assert {item["linkId"] for item in followed} - enabled == {"q1c", "q1d", "q2b", "q3b", "q5b", "q6b"}


def test_references_resolve_and_ids_stay_under_filters_cuts_and_rights(db, tmp_path):
    awkward = make_awkward_study()
    cut = Loaded(awkward.study, tmp_path, as_of=BEFORE_CORRECTION, instruments=("mlhfq",))
    (before,) = cut.observations("00123", "71938-5")
    assert (before["status"], before["valueQuantity"]["value"]) == ("final", 63)

    withhold_text(awkward.study, NOW)
    export = Loaded(awkward.study, tmp_path, actor=awkward.coordinator.actor, since=date(2026, 6, 6))
    assert export.resources[f"Observation/{before['id']}"]["valueQuantity"]["value"] == 65
    (notes,) = export.responses("00123", "notes")
    assert {extension(item, "data-absent-reason") for item in notes["item"]} == {"masked"}
    assert not [word for word in ("Zo\\u00eb", "Active", "02-001", "West") if word in export.text]


def test_a_paper_form_has_a_date_and_no_time(db, tmp_path):
    export = Loaded(study_with_a_late_paper_form(), tmp_path)
    (response,) = export.of("QuestionnaireResponse")
    assert (response["status"], response["authored"]) == ("completed", "2026-06-01")
    assert {each["effectiveDateTime"] for each in export.of("Observation")} == {"2026-06-01"}
    answers = {item["linkId"]: item.get("answer") for item in response["item"]}
    assert (answers["thermometer"], answers["q2"]) == ([{"valueInteger": 0}], None)


def test_an_empty_study_has_only_its_questionnaires_and_sites(db, tmp_path):
    export = Loaded(make_study(), tmp_path)
    assert export.counts == {"ResearchStudy.ndjson": 1, "Organization.ndjson": 2, "Questionnaire.ndjson": 3}


@pytest.mark.parametrize(("instrument", "score"), loinc.SCORES)
def test_each_loinc_code_is_for_a_score_that_exists(instrument, score):
    assert builtin_definition(instrument).score(score).name == score
