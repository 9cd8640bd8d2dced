import io
import json

import pytest
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from epro.errors import NotAllowed, Refused
from epro.instruments.catalogue import builtin_definition, stand_in_texts
from epro.responses.entry.answering import save_answers
from epro.responses.entry.progress import progress_of
from epro.studies.languages import languages_of, wording_warnings
from epro.studies.models import Role, WordingPack
from epro.studies.questionnaires import current_pack
from epro.studies.wording.packs import approve_wording, fix_wording
from epro.studies.wording.review import review_of
from epro.studies.wording.sheets import as_csv, as_xlsx, read_sheet, sheet_rows
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.portal import text_of
from tests.support.wording import approve, by_system, made_up_texts, sheet_of, upload

MLHFQ = builtin_definition("mlhfq")
AWKWARD = [
    *("0", "NA", "None", ".", "007", "1-2", "TRUE", "#N/A", "=1+1", "'=1+1", "- not at all", "@home", "+1"),
    *("'tis", "a_x0041_b", 'say "no", then; stop', "two\nlines", "<b>bold</b>", "هل تعبت؟", "¿Sí?"),
]


@pytest.fixture
def manager(client, study):
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    return client


@pytest.fixture
def licensed(study):
    return approve(upload(study, sheet_of(made_up_texts(study))))


def url(name, *args):
    return reverse(f"portal:{name}", args=["TEST", "mlhfq", *args])


def problems(pack):
    return {line.key: line.problem for line in review_of(pack).problems}


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
def test_awkward_text_survives_the_round_trip(write):
    texts = {f"question.q{number}": text for number, text in enumerate(AWKWARD, start=1)}
    file = io.BytesIO(write(sheet_rows(MLHFQ, "en", current={}, new=texts)))
    assert read_sheet(file, MLHFQ, "en").new == texts


def test_a_workbook_holds_no_formula():
    book = load_workbook(io.BytesIO(as_xlsx([["title", "=1+1", "", "", "en"]])))
    assert (book.active["B2"].value, book.active["B2"].data_type) == ("=1+1", "s")


def test_a_partial_sheet_over_a_stand_in_is_kept_but_cannot_be_approved(study):
    texts = made_up_texts(study) | {"question.q2": "", "staff_instructions": ""}
    pack = upload(study, sheet_of(texts))
    assert list(problems(pack)) == ["question.q2"]
    assert json.loads(pack.texts)["question.q3"] == "Licensed question.q3"
    with pytest.raises(Refused, match=r"question\.q2"):
        approve(pack)
    assert current_pack(study, "mlhfq", "en").stand_in
    finished = fix_wording(**by_system(), pack=pack, changes={"question.q2": "Typed"}, latest_seen=2)
    assert approve(finished) == current_pack(study, "mlhfq", "en")
    assert not finished.stand_in


def test_stand_in_text_copied_across_is_not_the_owners_wording(study):
    copied = {key: stand_in_texts("mlhfq")[key] for key in ("question.q2", "label.impact.1")}
    pack = upload(study, sheet_of(made_up_texts(study) | copied))
    assert problems(pack) == {"question.q2": "This is still the stand-in text."}
    assert review_of(pack).warnings == ["The same as the stand-in text. Check label.impact.1."]


def test_a_corrected_stand_in_is_still_a_stand_in(study):
    pack = current_pack(study, "mlhfq", "en")
    assert approve(fix_wording(**by_system(), pack=pack, changes={"title": "New"}, latest_seen=1)).stand_in


def test_empty_cells_keep_the_owners_text_in_the_same_language_only(study, licensed):
    correction = upload(study, sheet_of({"title": "Corrected", "question.q1": ""}))
    assert not problems(correction)
    assert [line.key for line in review_of(correction).changed] == ["title"]
    french = upload(study, sheet_of({"title": "Titre", "question.q1": ""}), language="fr")
    assert json.loads(french.texts) == {"title": "Titre"}
    assert "fr" not in languages_of(study)


def test_a_translation_cannot_keep_an_english_sentence(study):
    english = {"question.q2": stand_in_texts("mlhfq")["question.q2"]}
    texts = made_up_texts(study, prefix="Français")
    pack = upload(study, sheet_of(texts | english), language="fr", stand_in=True)
    assert problems(pack) == {"question.q2": "This is still the English text."}
    approve(upload(study, sheet_of(texts), language="FR"))
    assert "fr" in languages_of(study)


def test_text_typed_over_the_current_column_is_not_silently_dropped(study, licensed):
    rows = [["title", "", "New"], ["question.q1", "Typed in the wrong column", ""]]
    assert list(problems(upload(study, sheet_of(rows, ("key", "current text", "new text"))))) == [
        "question.q1"
    ]


def test_the_review_names_unknown_repeated_and_unfit_rows(study, licensed, manager):
    rows = [["title", "A"], ["question.q22", "B"], ["title", "C"], ["question.q1", "Why {answer}?"]]
    page = text_of(manager.get(url("wording", upload(study, sheet_of(rows)).pk)))
    assert "Row 3: the key 'question.q22' is unknown" in page
    assert "Rows 2 and 4 give different texts." in page
    assert "Row 5, question.q1: This text quotes no answer" in page


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["title", "Titre", "fr"]], r"Row 2, column C \(language\): the sheet is for 'fr'"),
        ([["title", "", "en"]], "“new text” is empty"),
        ([["other", "Text", "en"]], "No row has a key of MLHFQ"),
        ([["title", "x" * 5001, "en"]], "Row 2, column B .* 5,000 characters"),
        ([["other", "x", "en"]] * 5001, "at most 5,000 rows"),
        ([["other", "x" * 6_000_000, "en"]], "at most 5 MB"),
    ],
)
def test_a_sheet_that_cannot_be_used_is_refused(rows, message):
    with pytest.raises(Refused, match=message):
        read_sheet(sheet_of(rows, ("key", "new text", "language")), MLHFQ, "en")


def test_responses_and_drafts_keep_their_words(study):
    done, started, fresh = (make_participant(study) for _ in range(3))
    response = complete_form(done, "mlhfq")
    now = timezone.now()
    save_answers(actor=started.actor, now=now, assessment=open_form(started, "mlhfq"), answers={"q1": 1})
    approve(upload(study, sheet_of(made_up_texts(study))))
    response.refresh_from_db()
    assert response.pack.version == 1
    assert progress_of(open_form(started, "mlhfq"), now).pack.version == 1
    assert progress_of(open_form(fresh, "mlhfq"), now).pack.wording.title == "Licensed title"


def test_a_second_editor_keeps_both_fixes_and_is_told_of_a_clash(licensed, manager):
    address = url("fix_wording", licensed.pk)
    opened = json.loads(licensed.texts) | {"latest_seen": 2}
    manager.post(address, opened | {"title": "Theirs", "question.q1": "Their fix"})
    page = manager.post(address, opened | {"title": "Mine", "question.q2": "My fix"})
    assert "It has title as “Theirs”, which yours would replace." in text_of(page)
    assert licensed.questionnaire.packs.filter(language="en").count() == 3
    manager.post(address, {field.name: field.value() for field in page.context["form"]})
    texts = json.loads(WordingPack.objects.latest("pk").texts)
    assert [texts[key] for key in ("title", "question.q1", "question.q2")] == ["Mine", "Their fix", "My fix"]


def test_approval_is_refused_once_other_wording_has_come_into_use(study, licensed):
    first, second, third = (upload(study, sheet_of({"title": title})) for title in "ABC")
    approve(second)
    with pytest.raises(Refused, match="A later version"):
        approve(first)
    with pytest.raises(Refused, match="changed while you were reading"):
        approve_wording(**by_system(), pack=third, replaces=licensed.pk)


def test_only_a_manager_changes_wording(study, coordinator):
    pack = upload(study, sheet_of(made_up_texts(study)))
    page = coordinator.post(url("wording", pack.pk), {"replaces": current_pack(study, "mlhfq", "en").pk})
    assert "Your role does not allow this." in text_of(page)
    assert current_pack(study, "mlhfq", "en").stand_in
    with pytest.raises(NotAllowed):
        upload(study, sheet_of({"title": "A"}), actor=make_staff(study).actor)


def test_another_studys_pack_is_not_found(manager):
    pack = current_pack(make_study(code="OTHER"), "mlhfq", "en")
    for name in ("wording", "wording_sheet", "fix_wording", "preview_wording"):
        assert manager.get(url(name, pack.pk)).status_code == 404


def test_markup_stays_text_and_a_draft_previews_with_its_gaps(study, manager):
    pack = upload(study, sheet_of({"question.q2": "<i>{{ 1 }}</i>"}))
    for address in (
        url("wording", pack.pk),
        url("fix_wording", pack.pk),
        url("preview_wording_item", pack.pk, "q2"),
    ):
        assert "&lt;i&gt;{{ 1 }}&lt;/i&gt;" in manager.get(address).text
    assert "[Answer 5]" in manager.get(url("preview_wording_item", pack.pk, "q3")).text


def test_staff_are_told_when_only_this_language_is_a_stand_in(study, licensed):
    approve(upload(study, sheet_of(made_up_texts(study, prefix="Français")), language="fr", stand_in=True))
    assert any("MLHFQ has only stand-in wording in French" in each for each in wording_warnings(study, "fr"))
    assert wording_warnings(study, "en") == []
