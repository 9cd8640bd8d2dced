from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry, FreeText
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.imports import participants
from epro.imports.participants import enrol_from_sheet
from epro.studies.changes import StudyLocked
from epro.studies.identity import Contact, contact_of
from epro.studies.models import Role, Study
from tests.support.builders import make_participant, make_staff
from tests.support.interviews import add_builtin
from tests.support.paper import add_pack


@pytest.fixture
def run(study, staff):
    def run(text, *, by=staff, encoding="utf-8", **more):
        content = text.encode(encoding)
        return enrol_from_sheet(actor=by.actor, now=timezone.now(), study=study, content=content, **more)

    return run


def test_every_column_is_stored_from_a_sheet_as_excel_saves_it(run, study):
    outcome = run(
        "Recruits\n\nSubject;Site;Name;E-mail;Phone;Language;Time zone;Consent date;Preferred channel;"
        "Enrolment date;Day 1;Ward\n"
        "A1;1;Synthétic\xa0Uno;uno@example.org;NA;Spanish;europe/madrid;02/01/2026;No messages;05/01/2026;"
        "19/01/2026;B\n",
        encoding="cp1252",
    )
    each = study.participants.get()
    assert (each.code, each.site.code, each.language, each.channel) == ("A1", "01", "es", "none")
    assert (each.time_zone, each.consent_on) == ("Europe/Madrid", date(2026, 1, 2))
    assert (each.enrolled_on, each.day_one) == (date(2026, 1, 5), date(2026, 1, 19))
    assert contact_of(each) == Contact("Synthétic Uno", "uno@example.org", "")
    # Two visits, 14 days of screening and 14 of treatment, all in the past.
    assert list(each.assessments.values_list("status", flat=True)) == ["missed"] * 30
    assert "These columns are not imported: 'Ward'." in outcome.warnings
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_each_bad_cell_is_named_and_nobody_is_enrolled(run, study):
    sheet = (
        "code,site,email,phone,channel,consent_date,enrolment_date,day_1,time_zone,language\n"
        "A1,01,,,,,,,,\n"
        "a1,01,,,,,,,,\n"
        "A3,02,nobody,4.47E+11,pigeon,soon,,,Mars,Klingon\n"
        "A 4,01,,,,,,,,\n"
        "A5,01,,,,2026-03-03,,,,\n"
        "A6,01,,,,,2026-03-03,,,\n"
        "A7,01,,,,,,2026-03-01,,\n"
        "A8,01,,12,sms,,,,,\n"
        ",01,,,,,,,,\n"
    )
    faults = run(sheet, preview=True).faults
    assert [(each.row, "ABCDEFGHIJ"[each.position]) for each in faults] == [
        (3, "A"),
        *((4, column) for column in "BCDEFIJ"),
        *[(5, "A"), (6, "F"), (7, "G"), (8, "H"), (9, "D"), (10, "A")],
    ]
    assert str(faults[1]) == "Row 4, column B (site): '02' is not one of your sites: 01."
    with pytest.raises(Refused, match=r"Nothing was imported\. Row 3, column A \(code\)"):
        run(sheet)
    assert not study.participants.exists()


def test_a_preview_leaves_nothing_behind(run, study):
    before = Entry.objects.count(), FreeText.objects.count()
    assert run("name\nSynthetic One\n", preview=True).rows[0][1][:3] == ("01-001", "01", "Synthetic One")
    assert (Entry.objects.count(), FreeText.objects.count()) == before
    assert not study.participants.exists()


@pytest.mark.parametrize("sheet", ["code\nA1\n", "name,phone,channel\nSynthetic One,07400 123456,sms\n"])
def test_the_same_file_twice_enrols_once(run, study, sheet):
    run(sheet)
    with pytest.raises(Refused, match=r"already in use|those of participant 01-001"):
        run(sheet)
    assert study.participants.count() == 1


def test_a_next_number_does_not_take_a_code_given_further_down(run):
    outcome = run("code,name\n,Synthetic One\n01-001,Synthetic Two\n")
    assert [cells[0] for _, cells in outcome.rows] == ["01-002", "01-001"]


def test_likely_duplicates_are_warned_of_but_not_those_at_another_site(run, study):
    make_participant(study, name="Synthetic One")
    make_participant(study, name="Synthetic Two", site="02")
    add_builtin(study, "pgis")
    add_pack(study, "pgis", language="fr")
    outcome = run('code,name,language\nA1,"ONE, Synthetic",\nA2,Synthetic Two,fr\n', preview=True)
    assert outcome.warnings[0].startswith("Row 2: The same name as participant 01-001.")
    assert all(each.startswith("Row 3:") and "wording in French" in each for each in outcome.warnings[1:])
    assert len(outcome.warnings) == 3


def test_an_ambiguous_date_needs_its_order(run, study):
    sheet = "code,consent_date\nA1,01/02/2026\n"
    assert "is ambiguous" in run(sheet, preview=True).faults[0].cause
    run(sheet, dates="mdy")
    assert study.participants.get().consent_on == date(2026, 1, 2)


def test_limits_are_stated(run, study, monkeypatch):
    with pytest.raises(Refused, match=f"limit of {participants.MOST_ROWS} rows"):
        run("code\n" + "A\n" * (participants.MOST_ROWS + 1))
    with pytest.raises(Refused, match="limit of 1 MB"):
        run("code\n" + "A" * 2**20)
    with pytest.raises(Refused, match="no rows"):
        run("code\n")
    monkeypatch.setattr(participants, "MOST_FORMS", 20)
    with pytest.raises(Refused, match="over 20 forms"):
        run("code\nA1\nA2\n")
    assert not study.participants.exists()


def test_it_needs_the_right_and_an_unlocked_study(run, study):
    with pytest.raises(NotAllowed):
        run("code\nA1\n", by=make_staff(study, Role.MONITOR))
    Study.objects.update(status="locked")
    with pytest.raises(StudyLocked):
        run("code\nA1\n")


@pytest.mark.parametrize("typed", ["de", "German"])
def test_a_language_that_the_study_does_not_offer_is_a_fault_of_its_cell(run, study, typed):
    outcome = run(f"code,language\nA1,es\nA2,{typed}\n", preview=True)
    [fault] = map(str, outcome.faults)
    assert fault.startswith("Row 3")
    assert f"not given in “{typed}”. Choose from: en, es." in fault


def test_a_nickname_is_stored(run, study):
    outcome = run("name,Nick name\nAnn,Little\xa0Robin\n")
    assert contact_of(study.participants.get()) == Contact("Ann", nickname="Little Robin")
    assert (outcome.headings[-1], outcome.rows[0][1][-1]) == ("Nickname", "Little Robin")


def test_a_long_nickname_is_a_fault_of_its_cell(run):
    (fault,) = run(f"name,nickname\nAnn,{'x' * 31}\n", preview=True).faults
    assert (fault.row, fault.position) == (2, 1)
    assert fault.cause == "The nickname must be one line of at most 30 characters."


def test_a_nickname_alone_is_not_enough_to_enrol(run):
    (fault,) = run("name,nickname\n,Robin\n", preview=True).faults
    assert fault.cause.startswith("Give a code, a name")


def test_a_sheet_uploaded_again_with_nicknames_enrols_nobody_twice(run):
    run("name,email\nAnn,a@example.org\n")
    with pytest.raises(Refused, match="those of participant 01-001"):
        run("name,email,nickname\nAnn,a@example.org,Robin\n")


def about_nicknames(outcome):
    return [each.partition(". ")[0] for each in outcome.warnings if "nickname" in each]


def test_the_preview_names_each_row_that_shares_an_address_without_its_own_nickname(run, study):
    make_participant(study, phone="+447400123456")
    make_participant(study, email="far@example.org", site="02")
    sheet = (
        "name,email,phone,nickname\n"
        "Ann,a@example.org,,\nBob,A@example.org,,Wren\n"
        "Cat,c@example.org,,Jay\nDan,c@example.org,,jay\n"
        "Eve,e@example.org,,Lark\nFay,e@example.org,,Dove\n"
        "Gus,,07400 123456,Rook\nHal,far@example.org,,\n"
    )
    assert about_nicknames(run(sheet, preview=True)) == [
        "Row 2: The e-mail address is shared with row 3",
        "Row 4: The e-mail address is shared with row 5, and so is the nickname",
        "Row 5: The e-mail address is shared with row 4, and so is the nickname",
        "Row 8: The phone number is shared with participant 01-001",
    ]


def test_a_sheet_without_the_column_says_nothing_of_nicknames(run):
    outcome = run("name,email\nAnn,a@example.org\nBob,a@example.org\n", preview=True)
    assert outcome.warnings == ["Row 3: The same e-mail as row 2. Check that this is someone else."]
    assert "Nickname" not in outcome.headings
