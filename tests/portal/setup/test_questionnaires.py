import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.parsing import parse_definition
from epro.responses.entry.modes import Giving, Mode
from epro.responses.scores.results import results_of, scores_of
from epro.schedule.protocol import Protocol, Repeat
from epro.studies.definition_files import definition_text, read_definition
from epro.studies.models import Role
from epro.studies.own_questionnaires import add_definition
from epro.studies.questionnaires import NoWording, current_pack, definitions_of
from epro.studies.setup import go_live
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.portal import text_of
from tests.support.wording import EXAMPLES, approve, by_system, made_up_texts, schedule, sheet_of, upload

PAGES = "/studies/TEST/questionnaires/"
SLEEP = """format: 1
id: sleep
version: 1
name: Qualité du sommeil
short_name: Sleep
owner: Synthetic
reference: None
respondent: patient
modes: [home]
minutes: 1
items:
  - {key: q1, topic: Falling asleep, codes: [0, 1, 2]}
scores:
  - {name: total, label: Total, minimum: 0, maximum: 2, higher_is: worse, rule: {items: [q1]}}
"""
SECOND = SLEEP.replace("version: 1", "version: 2")


@pytest.fixture
def manager(client, study):
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    return client


def repeating(instrument):
    return Protocol(repeats=(Repeat(key="own", name="Own", instrument=instrument),))


def add(study, text):
    return add_definition(**by_system(), study=study, definition=parse_definition(text))


def post_definition(client, content):
    return client.post(f"{PAGES}add/own/", {"file": SimpleUploadedFile("own.yaml", content)}, follow=True)


@pytest.fixture
def answered(study):
    add(study, SLEEP)
    approve(upload(study, sheet_of(made_up_texts(study, "sleep")), "sleep"))
    schedule(study, repeating("sleep"))
    return complete_form(make_participant(study), "sleep", every=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_definition_is_read_however_it_was_saved(encoding):
    file = io.BytesIO(SLEEP.replace("\n", "\r\n").encode(encoding))
    assert read_definition(file).name == "Qualité du sommeil"


@pytest.mark.parametrize("instrument", builtin_ids())
def test_a_downloaded_definition_reads_back_the_same(instrument):
    definition = builtin_definition(instrument)
    assert parse_definition(definition_text(definition)) == definition


def test_a_bad_file_is_refused_with_its_place(study, manager):
    for content, message in [
        (SLEEP.replace("codes:", "cods:").encode(), "Line 12, items[0].cods: the format has no such field."),
        (SLEEP.replace("id: sleep", "id: mlhfq").encode(), "belongs to a built-in questionnaire"),
        (SLEEP.replace("name: Sleep", "name: MLHFQ").encode(), "short_name MLHFQ is taken"),
        (b"PK\x03\x04\0\0\0\0", "This is not a definition file."),
        (b"#" * 1_100_000, "at most 1 MB"),
    ]:
        assert message in text_of(post_definition(manager, content))
    assert set(definitions_of(study)) == {"mlhfq", "hcmsq-v2"}


def test_a_built_in_is_added_once(study, manager):
    page = manager.post(f"{PAGES}add/built-in/", {"instrument": "hcmsq-v1"}, follow=True)
    assert "Instructions for staff" in text_of(page)
    assert current_pack(study, "hcmsq-v1", "en").stand_in
    assert "already has" in text_of(manager.post(f"{PAGES}add/built-in/", {"instrument": "hcmsq-v1"}))


def test_without_wording_it_previews_but_cannot_go_live(study, manager):
    assert "Nobody can be given" in text_of(post_definition(manager, SLEEP.encode()))
    assert "[Falling asleep]" in manager.get(f"{PAGES}sleep/preview/q1/").text
    assert manager.get(f"{PAGES}sleep/preview/q2/").status_code == 404
    with pytest.raises(NoWording, match="Sleep: load and approve"):
        schedule(study, repeating("sleep"))
    draft = make_study(code="DRAFT", live=False)
    add(draft, SLEEP)
    schedule(draft, repeating("sleep"))
    with pytest.raises(NoWording, match="Sleep: load and approve"):
        go_live(**by_system(), study=draft, accept_stand_in=True)


@pytest.mark.parametrize(
    ("name", "answers", "expected"),
    [
        # 5, 4 and 7 items at 3, and q1 four higher.
        ("chfq-shaped", {"q1": 7}, {"dyspnoea": 19, "fatigue": 12, "emotional": 21, "total": 52}),
        # Three sets of 7 items at 3. The lines add up to 88 + 4 * 3 = 100 of 500, which is 5 of 25.
        (
            "qlq-shf-shaped",
            {"q15": 88},
            {
                "psychological": 21,
                "physical_activity": 21,
                "life_dissatisfaction": 5,
                "somatic": 21,
                "total": 68,
            },
        ),
    ],
)
def test_an_example_is_uploaded_scheduled_answered_and_scored(name, answers, expected, study, manager):
    post_definition(manager, (EXAMPLES / f"{name}.yaml").read_bytes())
    approve(upload(study, EXAMPLES / f"{name}-wording.csv", name))
    schedule(study, repeating(name))
    participant, how = make_participant(study), {}
    if definitions_of(study)[name].respondent != "patient":
        how = {"actor": make_staff(study).actor, "giving": Giving(Mode.INTERVIEW)}
    response = complete_form(participant, name, every=3, **how, **answers)
    assert {key: score.value for key, score in scores_of(response).items()} == expected
    assert "Every 28 days" in text_of(manager.get(PAGES))
    call_command("verify")


def test_a_new_version_cannot_break_what_is_stored_or_scheduled(study, answered):
    for text, message in [
        (SLEEP, "write `version: 2`"),
        (SECOND.replace("patient", "interviewer").replace("home", "interview"), "cannot change respondent"),
        (SECOND.replace("q1", "q2"), "The item q1 is gone"),
        (SECOND.replace("2]}", "2], reverse: true}"), "The item q1 changes its reverse"),
        (SECOND.replace("worse", "better"), "The score total changes its higher_is"),
        (SECOND + "spacing_days: 60\n", "at least 60 days apart"),
    ]:
        with pytest.raises(Refused, match=message):
            add(study, text)
    assert definitions_of(study)["sleep"].version == 1


def test_a_new_version_is_given_once_its_wording_is_approved(study, answered):
    extra = "  - {name: again, label: Again, minimum: 0, maximum: 2, higher_is: worse, rule: {items: [q1]}}\n"
    second = add(study, SECOND + extra)
    assert current_pack(study, "sleep", "en").questionnaire.version == 1
    approve(second.packs.get())
    assert current_pack(study, "sleep", "en").questionnaire == second
    (results,) = results_of(answered.participant, timezone.now())
    assert results.series["total"].points[0].value == 2
    assert results.series["again"].points[0].value is None


def test_scoring_can_be_corrected_before_anyone_is_scheduled(study):
    add(study, SLEEP)
    approve(upload(study, sheet_of(made_up_texts(study, "sleep")), "sleep"))
    second = add(study, SECOND.replace("worse", "better"))
    with pytest.raises(NoWording):
        current_pack(study, "sleep", "en")
    assert approve(second.packs.get()).wording.title == "Licensed title"
    call_command("verify")
