"""Levels, modes, gaps and typed text, as the portal, the PDF and the export show them."""

import csv
from datetime import date

import pytest

from epro.audit.actors import SYSTEM
from epro.exports.running import export_to_folder
from epro.reports.pdf import participant_report
from epro.responses.entry.modes import Giving, Mode
from epro.responses.entry.paper import enter_paper_form
from epro.responses.entry.storing import DECLINED
from epro.responses.scores.results import results_of
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.schedule.templates import explorer_hcm
from epro.studies.models import Role
from epro.studies.questionnaires import pack_for
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form, utc
from tests.support.pdfs import PrintedText, page_texts, require_pango
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db

START, LATER = utc("2026-06-01 12:00"), utc("2026-06-29 12:00")
FORMS = ("actg-qol", "kccq-23", "pgis", "nyha-interview", "nyha-class")
PAGE = "/studies/TEST/participants/01-001/"
COMMENT = "Tell <Ann> I am tired"


@pytest.fixture
def patient(time_machine):
    time_machine.move_to(LATER)
    visits = (
        Visit(key="start", name="Start", due=Offset(day=1), forms=FORMS),
        Visit(key="week4", name="Week 4", due=Offset(day=29), forms=(*FORMS, "pgic")),
    )
    study = make_study(Protocol(visits=visits, allow_decline=True, allow_surrogate=True), now=START)
    patient = make_participant(study, now=START, day_one=date(2026, 6, 1))
    clinician, interviewer = (make_staff(study, role).actor for role in (Role.CLINICIAN, Role.INTERVIEWER))
    for now, level in [(START, 3), (LATER, 2)]:
        by = {"participant": patient, "now": now, "every": level}
        complete_form(**by, instrument="kccq-23")
        complete_form(**by, instrument="pgis")
        complete_form(**by, instrument="nyha-class", actor=clinician, giving=Giving(Mode.RATING))
        complete_form(**by, instrument="nyha-interview", actor=interviewer, giving=Giving(Mode.TELEPHONE))
    complete_form(patient, "pgic", now=LATER, every=1)
    surrogate = {"actor": clinician, "giving": Giving(Mode.SURROGATE, "child", "too_ill")}
    complete_form(
        patient, "actg-qol", now=LATER, every=2, **surrogate, q1=DECLINED, thermometer=65, comment=COMMENT
    )
    return patient


def page_for(client, patient, role, instrument=None):
    client.force_login(make_staff(patient.study, role))
    path = (
        f"responses/{patient.responses.filter(instrument=instrument).latest('pk').pk}/" if instrument else ""
    )
    return text_of(client.get(PAGE + path))


def test_the_participant_page_names_levels_and_gives_the_pgic_no_baseline(client, patient):
    page = page_for(client, patient, Role.MONITOR)
    assert "Class III 1 Jun 2026 Class II 29 Jun 2026 1 level better" in page
    assert "Score Latest Change since the start" in page
    assert "Week 4 29 Jun 2026 Interview by telephone This questionnaire has no score." in page


def test_the_response_page_shows_the_surrogate_and_keeps_text_to_site_staff(client, patient):
    page = page_for(client, patient, Role.COORDINATOR, "actg-qol")
    assert "Surrogate Son or daughter (patient: too ill to answer) Entered by Synthetic clinician" in page
    for words in ("Declined", "65 on a scale of 0 to 100", COMMENT):
        assert words in page
    assert "I am tired" not in page_for(client, patient, Role.MONITOR, "actg-qol")
    assert "Skipped by branching" in page_for(client, patient, Role.MONITOR, "nyha-interview")


def test_page_one_holds_six_instruments_and_text_is_printed_only_for_site_staff(patient):
    require_pango()
    site, monitor = (
        page_texts(
            participant_report(actor=make_staff(patient.study, role).actor, now=LATER, participant=patient)
        )
        for role in (Role.COORDINATOR, Role.MONITOR)
    )
    for words in (
        "Class II",
        "1 level better",
        "Not asked at baseline",
        "Core lab, 29 Jun 2026: Awaiting grading",
        "Dashes: baseline",
    ):
        assert words in site[0]
    details = PrintedText(" ".join(site[1:]))
    for words in ("Son or daughter", "Declined:", COMMENT, "Profile", "Interview by telephone"):
        assert words in details
    interview = pack_for(patient, "nyha-interview").wording
    assert not any(interview.question(item) in details for item in interview.definition.items)
    assert "Skipped by branching" not in details
    assert not any("I am tired" in page for page in monitor)


def exported(study, tmp_path):
    export_to_folder(actor=SYSTEM, now=LATER, study=study, format_name="csv", folder=tmp_path)

    def rows(name, columns, /, **where):
        table = csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines())
        return [[row[each] for each in columns.split()] for row in table if where.items() <= row.items()]

    return rows


def test_the_export_codes_the_surrogate_and_labels_levels(patient, tmp_path):
    rows = exported(patient.study, tmp_path)
    how = "mode surrogate_relationship surrogate_reason time_stamped entered_by q1 thermometer comment"
    assert rows("wide_actg-qol", how) == [
        ["surrogate", "child", "too_ill", "1", "Synthetic clinician", "", "65", "withheld"]
    ]
    assert rows("scores", "label change", instrument="nyha-class") == [["Class III", ""], ["Class II", "-1"]]
    assert rows("scores", "value baseline change", instrument="pgic") == [["1", "", ""]]
    assert rows("codebook", "label", name="surrogate_relationship", code="child") == [["Son or daughter"]]


def test_a_screening_stub_says_that_it_is_too_short():
    study = make_study(explorer_hcm(), now=START)
    patient = make_participant(study, now=START, day_one=date(2026, 6, 11))
    stub = results_of(patient, LATER)[0].headline.points[0]
    assert stub.why_empty == "only 3 days long; a score needs 4"


def test_a_paper_diary_day_is_flagged_as_not_time_stamped(client, time_machine, tmp_path):
    now = utc("2026-06-01 19:00")
    time_machine.move_to(now)
    patient = make_participant(make_study(explorer_hcm(), now=START), now=START)
    enter_paper_form(
        actor=make_staff(patient.study).actor,
        now=now,
        assessment=open_form(patient, "hcmsq-v2", now),
        pack=pack_for(patient, "hcmsq-v2"),
        typed={"q1": "1+2", "q2": "1"},
        filled_in_on=date(2026, 6, 1),
    )
    page = page_for(client, patient, Role.MONITOR, "hcmsq-v2")
    for words in ("Not time-stamped", "Filled in 1 Jun 2026", "More than one mark (marked: 1,2)"):
        assert words in page
    assert "not time-stamped" in page_for(client, patient, Role.MONITOR)
    rows = exported(patient.study, tmp_path)
    how = "mode answered_at time_stamped answer_status reading marks"
    assert rows("answers", how, item="q1", status="completed") == [
        ["paper", "", "0", "blank", "several_marks", "1,2"]
    ]
    assert rows("weekly_scores", "days_not_time_stamped", score="sob")[0] == ["1"]
