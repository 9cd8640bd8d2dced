import csv
import io
import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from pypdf import PdfReader

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.scheduling import add_unscheduled, set_day_one
from epro.conduct.windows import advance_participant
from epro.errors import NotAllowed
from epro.exports.running import export_to_folder
from epro.instruments.definition import Definition
from epro.instruments.wording import wording_keys
from epro.reports.pdf import participant_report, print_pdf
from epro.responses.entry.answering import save_answers
from epro.responses.models import Score
from epro.schedule.templates import explorer_hcm
from epro.studies.changes import changing_study
from epro.studies.models import Questionnaire, Role, Study, WordingPack
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form, utc
from tests.support.pdfs import PrintedText, page_texts, require_pango

START = utc("2026-01-05T19:00")


@pytest.fixture(autouse=True)
def _printable(db):
    require_pango()


def day(number):
    return START + timedelta(days=number)


def enrolled(protocol=None, *, day_one=0, **details):
    participant = make_participant(make_study(protocol, now=START), now=START, **details)
    set_day_one(actor=SYSTEM, now=START, participant=participant, on=day(day_one).date())
    return participant


def answer(participant, instrument, on, **answers):
    advance_participant(now=day(on), participant=participant)
    complete_form(participant, instrument, now=day(on), **answers)


def report(participant, on=0, actor=SYSTEM):
    advance_participant(now=day(on), participant=participant)
    return page_texts(participant_report(actor=actor, now=day(on), participant=participant))


def test_page_one_says_what_changed_and_later_pages_give_each_visit():
    participant = enrolled()
    answer(participant, "mlhfq", 0, every=3)  # 21 x 3 = 63
    answer(participant, "mlhfq", 28, every=2)  # 42
    answer(participant, "mlhfq", 56, every=2, q2=5)  # 45, of which physical 7 x 2 + 5 = 19
    first, *rest = pages = report(participant, 95)

    assert "MLHFQ: Total 0 to 105, lower is better stand-in wording 45 Round 3, 2 Mar 2026" in first
    assert "18 points better a meaningful change (5 or more) was 63 on 5 Jan 2026" in first
    assert "3 points worse less than a meaningful change (5 or more) was 42 on 2 Feb 2026" in first
    assert "No score for Round 4, 30 Mar 2026: missed" in first
    assert "Round 3 2 Mar 2026 45 (−18)* 19 (−5) 10 (−5)" in rest[0]
    assert "Round 4 30 Mar 2026 No score: missed" in rest[0]
    assert "× 30 Mar 2026: missed" in first
    assert "NYHA I 12 (7 to 18) NYHA II 31 (26 to 35)" in rest[0]
    for number, page in enumerate(pages, 1):
        assert "Participant 01-001 · TEST" in page
        assert "Made 10 Apr 2026, 20:00 (Europe/London)" in page
        assert f"Page {number} of {len(pages)}" in page


def test_the_diary_is_shown_by_week_and_by_day_with_fainting_on_page_one():
    participant = enrolled(explorer_hcm(), day_one=7)
    for on in (0, 1, 2, 3):
        answer(participant, "hcmsq-v2", on, every=2, q1=3 if on == 0 else 2)  # (9 + 8 + 8 + 8) / 4 = 8.25
    for on in (7, 8, 9):
        answer(participant, "hcmsq-v2", on, every=1, q11=int(on == 8))
    for on in (14, 15, 16, 17):
        answer(participant, "hcmsq-v2", on, every=1, q11=0)  # 4, so 4.25 better
    first, *rest = report(participant, 17)
    details = PrintedText(" ".join(rest))

    assert "Fainting episode, once: 13 Jan 2026" in first
    assert "4.0 provisional Week 2" in first
    assert "4.3 points better a meaningful change (2 or more) was 8.3 on 11 Jan 2026" in first
    assert "Baseline to 11 Jan 2026, 4 of 7 days 8.3" in details
    assert "Week 1 to 18 Jan 2026, 3 of 7 days – 3 of 7 days scored; needs 4" in details
    assert "Breathlessness severity 3222××× 111×××× 1111 Breathless" in details
    assert "Shortness of breath: mean 8.3 (4 of 7 days) – (3 of 7 days) 4.0 (4 of 7 days)" in details
    assert "Fainting: days 0 of 4 answered 1 of 3 answered 0 of 4 answered" in details
    assert "Missed (no reason recorded): 9 Jan 2026 to 11 Jan 2026, 15 Jan 2026 to 18 Jan 2026" in details
    assert "Open alerts Fainted: 13 Jan 2026" in first


def test_a_faint_in_a_form_that_was_never_sent_is_reported():
    participant = enrolled(explorer_hcm(), day_one=7)
    form = open_form(participant, "hcmsq-v2", START)
    save_answers(actor=participant.actor, now=START, assessment=form, answers={"q11": 1})
    assert "Fainting episode, once: 5 Jan 2026 (Yes; form not sent)" in report(participant, 2)[0]


def test_imputed_overlapping_and_synthetic_results_are_marked():
    participant = enrolled()
    Study.objects.update(synthetic=True)
    answer(participant, "mlhfq", 0, every=3)
    add_unscheduled(actor=SYSTEM, now=day(3), participant=participant, instrument="mlhfq", reason="Unwell")
    answer(participant, "mlhfq", 3, every=2)
    # A patient cannot leave an MLHFQ item out, so the flag is set by hand.
    Score.objects.filter(name="total", value=42).update(imputed=True)
    pages = report(participant, 3)
    assert "42 imputed, overlapping" in pages[0]
    assert "8 Jan 2026 overlapping 42 (−21)* imputed" in pages[1]
    assert all("Synthetic data" in page for page in pages)


def give_own_form(participant, instrument, scores, items=None):
    definition = Definition.model_validate(
        {
            **dict.fromkeys(["id", "name", "short_name", "owner", "reference"], instrument),
            **{"format": 1, "version": 1, "respondent": "patient", "modes": ["home"], "minutes": 1},
            "items": items or [{"key": "q1", "topic": "Walking", "codes": [0, 1, 2]}],
            "scores": [
                {"name": f"s{n}", "label": f"Scale {n}", "minimum": 0, "maximum": 2, "higher_is": "better"}
                | {"rule": {"items": ["q1"], "rescale_from": [0, 2]}, "meaningful_change": 1}
                for n in range(scores)
            ],
        }
    )
    texts = json.dumps(
        {key: f"Text of {key}" for key in wording_keys(definition)}
        | {
            f"question.{item.key}": f"Text of question.{item.key} {{answer}}"
            for item in definition.items
            if item.quotes
        }
    )
    both = {"version": 1, "created_at": START}
    with changing_study(participant.study, actor=SYSTEM, now=START) as trail:
        own = Questionnaire(
            study=participant.study, instrument=instrument, document=definition.model_dump_json(), **both
        )
        trail.add("questionnaire.added", own)
        pack = WordingPack(
            questionnaire=own, language="en", texts=texts, stand_in=False, approved_at=START, **both
        )
        trail.add("wording.added", pack)
    for on, code in ((0, 2), (10, 1)):
        add_unscheduled(
            actor=SYSTEM, now=day(on), participant=participant, instrument=instrument, reason="Test"
        )
        answer(participant, instrument, on, every=code)


def test_a_questionnaire_may_have_ten_scores_or_none():
    participant = enrolled()
    give_own_form(participant, "ten", scores=10)
    give_own_form(participant, "none", scores=0)
    first, *rest = report(participant, 10)
    details = PrintedText(" ".join(rest))

    assert "ten: Scale 0 0 to 2, higher is better 1" in first
    assert "Meaningfully worse than baseline: Scale 1 (1 point)" in first
    assert "none Has no score. Last answered 15 Jan 2026." in first
    assert details.count("1 (−1)*") == 10
    assert "Answers of 15 Jan 2026, as asked Text of question.q1 Text of label.q1.1" in details


def test_a_quoted_text_reaches_only_those_who_may_see_identity(client, tmp_path):
    participant = enrolled()
    items = [
        {"key": "activity", "topic": "Activity", "kind": "text", "first_time_only": True},
        {"key": "q1", "topic": "Breathless", "codes": [0, 1, 2], "quotes": "activity"},
    ]
    give_own_form(participant, "own", scores=0, items=items)
    later = participant.responses.filter(instrument="own").latest("pk")
    for role, shown in [(Role.COORDINATOR, True), (Role.MONITOR, False)]:
        staff = make_staff(participant.study, role)
        client.force_login(staff)
        page = client.get(f"/studies/TEST/participants/01-001/responses/{later.pk}/").text
        assert ("Text of question.q1 Synthetic text" in page, "Synthetic text" in page) == (shown, shown)
        printed = page_texts(participant_report(actor=staff.actor, now=day(10), participant=participant))
        assert any("Text of question.q1 Synthetic text" in each for each in printed) == shown
    export_to_folder(actor=SYSTEM, now=day(10), study=participant.study, format_name="csv", folder=tmp_path)
    rows = csv.DictReader((tmp_path / "answers.csv").read_text().splitlines())
    assert [row["quoted"] for row in rows if row["instrument"] == "own"] == ["", "withheld"] * 2


def test_a_participant_with_no_answers_gets_one_tagged_page():
    document = participant_report(actor=SYSTEM, now=START, participant=enrolled())
    (page,) = page_texts(document)
    assert "No score yet." in page
    catalogue = PdfReader(io.BytesIO(document)).root_object
    assert catalogue["/MarkInfo"]["/Marked"].value is True
    assert catalogue["/StructTreeRoot"]["/K"]


@pytest.mark.parametrize(("role", "named"), [(Role.CLINICIAN, True), (Role.MONITOR, False)])
def test_the_name_is_only_for_those_who_may_see_it_and_each_report_is_audited(role, named):
    participant = enrolled(name="Zebedee Synthetic")
    staff = make_staff(participant.study, role)
    document = participant_report(actor=staff.actor, now=START, participant=participant)

    assert ("Zebedee" in page_texts(document)[0]) is named
    assert "Zebedee" not in str(PdfReader(io.BytesIO(document)).metadata)
    entry = Entry.objects.get(action="report.made")
    assert (entry.actor_id, entry.participant_id) == (staff.pk, participant.pk)
    assert json.loads(entry.new) == {"with_identity": named}


def test_sponsors_other_sites_and_patients_are_refused():
    participant = enrolled()
    sponsor = make_staff(participant.study, Role.SPONSOR, site=None)
    elsewhere = make_staff(participant.study, Role.CLINICIAN, site="02")
    for actor in (sponsor.actor, elsewhere.actor, participant.actor):
        with pytest.raises(NotAllowed):
            participant_report(actor=actor, now=START, participant=participant)
    assert not Entry.objects.filter(action="report.made").exists()


def test_a_locked_study_can_still_be_reported():
    participant = enrolled()
    Study.objects.update(status=Study.Status.LOCKED)
    assert participant_report(actor=SYSTEM, now=START, participant=participant).startswith(b"%PDF")


def test_a_name_in_any_script_or_with_markup_prints_as_text():
    name = 'Zoë Παπαδοπούλου Преображенская <b>"&amp;"</b> {{ 7 }}'
    assert name in report(enrolled(name=name))[0]


def test_printing_reads_neither_the_network_nor_files(tmp_path):
    asked = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    sheet = tmp_path / "extra.css"
    sheet.write_text("p::after { content: ' from a file' }")
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        picture = f'<img alt="Picture" src="http://127.0.0.1:{server.server_port}/a.png">'
        document = print_pdf(
            f'<title>T</title><link rel="stylesheet" href="{sheet.as_uri()}"><p>Text</p>{picture}'
        )
        server.shutdown()
    (page,) = page_texts(document)
    assert asked == []
    assert "Text" in page
    assert "from a file" not in page
