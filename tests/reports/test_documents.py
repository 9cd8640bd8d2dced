import csv
import hashlib
import io
import json
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.utils import timezone
from pypdf import PdfReader

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.enrolment import change_contact
from epro.conduct.participation import change_status
from epro.conduct.windows import advance_participant
from epro.errors import NotAllowed, Refused
from epro.reports import archive
from epro.reports.archive import write_archive
from epro.reports.editions import edition_for
from epro.reports.response_pdf import response_document
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving
from epro.responses.models import Response
from epro.responses.review.correcting import correct_answers
from epro.responses.review.queries import raise_query
from epro.responses.review.record_digest import record_digest
from epro.responses.review.signing import sign_record
from epro.responses.review.voiding import void_response
from epro.studies.arms import set_arm
from epro.studies.identity import Contact
from epro.studies.models import Membership, Role, Study
from tests.support.builders import (
    PASSWORD,
    complete_form,
    make_participant,
    make_staff,
    make_study,
    open_form,
)
from tests.support.interviews import at_enrolment
from tests.support.pdfs import PrintedText, page_texts, require_pango
from tests.support.portal import visits_and_diary

TYPED = ("Zelda", "zelda@", "Her <b>son</b> rang", "Belongs to Yorick", "Ask Xavier", "Moved to Wendover")


@pytest.fixture(autouse=True)
def _printable(db, time_machine):
    require_pango()
    time_machine.move_to("2026-03-02 18:00Z", tick=False)


def by(participant, role):
    return {"actor": make_staff(participant.study, role).actor, "now": timezone.now()}


def sign(participant, clinician):
    sign_record(**clinician, participant=participant, password=PASSWORD, digest=record_digest(participant))


@pytest.fixture
def eventful(time_machine):
    """Three diary days (sent, voided, partial), a corrected MLHFQ, a query, two signatures and an arm."""
    protocol = visits_and_diary().model_copy(update={"arms": ("Verum", "Placebo")})
    participant = make_participant(make_study(protocol), name="Zelda", email="zelda@example.org")
    set_arm(actor=SYSTEM, now=timezone.now(), participant=participant, arm="Verum")
    form = complete_form(participant, "mlhfq", every=2)
    complete_form(participant, "hcmsq-v2", every=1)
    sign(participant, by(participant, Role.CLINICIAN))
    raise_query(**by(participant, Role.MONITOR), response=form, text="Ask Xavier", item="q2")
    site = by(participant, Role.COORDINATOR)
    correct_answers(**site, response=form, answers={"q2": 4}, reason="Her <b>son</b> rang")
    correct_answers(**site, response=form, answers={"q2": 5}, reason="Her <b>son</b> rang")
    for day in range(3):
        time_machine.shift(timedelta(days=1))
        site["now"] = timezone.now()
        advance_participant(now=site["now"], participant=participant)
        if day == 0:
            void_response(**site, response=complete_form(participant, "hcmsq-v2"), reason="Belongs to Yorick")
        if day == 1:
            diary = open_form(participant, "hcmsq-v2")
            save_answers(actor=participant.actor, now=site["now"], assessment=diary, answers={"q1": 1})
    on = site["now"].date()
    change_status(**site, participant=participant, status="withdrawn", on=on, reason="Moved to Wendover")
    sign(participant, by(participant, Role.CLINICIAN))
    return participant


def archived(participant, who, **options):
    """The zip's name, and its files."""
    stream = io.BytesIO()
    name = write_archive(edition_for(**who, participant=participant, **options), stream)
    return name, {each: ZipFile(stream).read(each) for each in ZipFile(stream).namelist()}


def text(content):
    if not content.startswith(b"%PDF"):
        return PrintedText(content.decode("utf-8-sig"))
    return PrintedText(" ".join([*page_texts(content), str(PdfReader(io.BytesIO(content)).metadata)]))


def trail(files):
    return list(csv.DictReader(io.StringIO(text(files["audit-trail.csv"]))))


def test_an_archive_copy_holds_the_whole_record(eventful):
    who = by(eventful, Role.COORDINATOR)
    entries = list(Entry.objects.filter(participant_id=eventful.pk).order_by("number"))
    name, files = archived(eventful, who)

    assert name == "TEST_01-001_archive_2026-03-05.zip"
    assert files.pop("SHA256SUMS").decode().splitlines() == [
        f"{hashlib.sha256(content).hexdigest()}  {file}" for file, content in files.items()
    ]
    for file in ("1-summary", "2-report", "3-responses", "4-diary", "5-audit-trail"):
        pages = page_texts(files[f"{file}.pdf"])
        for number, page in enumerate(pages, start=1):
            for words in ("01-001", "TEST", "Made 5 Mar 2026, 18:00", f"Page {number} of {len(pages)}"):
                assert words in page, (file, words)
    summary, responses = text(files["1-summary.pdf"]), text(files["3-responses.pdf"])
    for words in (*TYPED, "2 completed, 1 partial, 1 voided", "Valid:", "Lapsed:", "Withdrawn, 5 Mar 2026"):
        assert words in summary
    for words in ("Voided: these answers no longer count", "Not sent, so not scored", "Was 2.", "Was 4."):
        assert words in responses
    assert "2 → 4" in summary
    assert "q1=1" in text(files["4-diary.pdf"])
    assert "Response corrected" in text(files["5-audit-trail.pdf"])
    assert [(int(row["number"]), row["seal"]) for row in trail(files)] == [
        (e.number, e.seal) for e in entries
    ]
    assert not any("Verum" in text(content) for content in files.values())
    assert Entry.objects.get(action="report.archive_made").new_values["entries"] == len(entries)


def test_a_copy_without_identity_has_none_and_the_arm_is_shown_only_on_request(eventful, monkeypatch):
    who = by(eventful, Role.COORDINATOR)
    with pytest.raises(NotAllowed, match="treatment arm"):
        edition_for(**who, participant=eventful, with_arm=True)
    assert not edition_for(**by(eventful, Role.MONITOR), participant=eventful).with_identity
    Membership.objects.update(sees_arm=True)
    monkeypatch.setattr("epro.reports.archive_responses.ROWS_IN_A_PART", 30)
    monkeypatch.setattr("epro.reports.archive_trail._READ_AT_ONCE", 50)
    name, files = archived(eventful, who, with_identity=False, with_arm=True)

    assert name == "TEST_01-001_archive_2026-03-05_coded.zip"
    texts = {file: text(content) for file, content in files.items()}
    assert [(file, words) for file in texts for words in TYPED if words in texts[file]] == []
    assert "Treatment arm: Verum" in texts["1-summary.pdf"]
    assert "Arm: Verum" in texts["audit-trail.csv"]
    assert "Responses, part 2 of 2" in texts["3-responses-02.pdf"]
    numbers = [int(row["number"]) for row in trail(files)]
    assert numbers == list(range(1, len(numbers) + 1))


def test_a_single_response_has_its_words_score_and_corrections(eventful):
    response = eventful.responses.get(instrument="mlhfq")
    edition = edition_for(**by(eventful, Role.CLINICIAN), participant=eventful)
    document = response_document(edition, response.pk)
    printed, wording = text(document.content), response.pack.wording

    assert document.name == f"TEST_01-001_mlhfq_2026-03-02_{response.pk}.pdf"
    for item in response.definition.items:
        assert wording.question(item) in printed
    # 20 x 2 + 5
    for words in ("Total 45", "At home, by link", "2 Mar 2026, 18:00 GMT", "Was 2.", "Her <b>son</b> rang"):
        assert words in printed
    details = json.loads(Entry.objects.get(action="report.response_made").new)
    assert details == {"response_id": response.pk, "with_identity": True}
    voided = eventful.responses.get(status="voided")
    assert all("VOIDED" in page for page in page_texts(response_document(edition, voided.pk).content))


def test_a_rater_gets_no_blinded_answers_until_the_study_is_locked():
    participant = make_participant(make_study(at_enrolment("nyha-interview")))
    interviewer = by(participant, Role.INTERVIEWER)
    giving = Giving(Response.Mode.INTERVIEW)
    response = complete_form(participant, "nyha-interview", **interviewer, giving=giving, every=1, q1a=3)
    raise_query(**by(participant, Role.MONITOR), response=response, text="Was it really so bad")
    answer = response.pack.wording.label(response.definition.item("q1a"), 3)
    rater = by(participant, Role.CLINICIAN)

    def telling(who):
        _, files = archived(participant, who)
        files["one.pdf"] = response_document(edition_for(**who, participant=participant), response.pk).content
        signs = (answer, "q1a", "really so bad")
        return {file for file, content in files.items() if any(sign in text(content) for sign in signs)}

    assert telling(rater) == set()
    assert not edition_for(**by(participant, Role.COORDINATOR), participant=participant).blinded
    Study.objects.update(status=Study.Status.LOCKED)
    assert telling(rater) >= {"one.pdf", "1-summary.pdf", "3-responses.pdf", "audit-trail.csv"}


def test_a_record_that_changes_while_it_is_read_is_read_again(monkeypatch):
    participant = make_participant(make_study())
    who, read = by(participant, Role.COORDINATOR), archive.summary_of
    meanwhile = [lambda: complete_form(participant, "mlhfq")]

    def interrupted(*arguments):
        summary = read(*arguments)
        if meanwhile:
            meanwhile.pop()()
        return summary

    monkeypatch.setattr(archive, "summary_of", interrupted)
    assert "3-responses.pdf" in archived(participant, who)[1]
    edition = edition_for(**who, participant=participant)
    meanwhile += [lambda: edition.record("report.made", {})] * 3
    with pytest.raises(Refused, match="kept changing"):
        archived(participant, who)


@pytest.mark.parametrize(("role", "shown"), [(Role.COORDINATOR, True), (Role.MONITOR, False)])
def test_an_archive_gives_the_nickname_only_to_site_staff(role, shown):
    participant = make_participant(make_study())
    change_contact(
        actor=SYSTEM, now=timezone.now(), participant=participant, contact=Contact(nickname="Wren")
    )
    _, files = archived(participant, by(participant, role))
    holding = {name for name, content in files.items() if "Wren" in text(content)}
    assert holding == ({"1-summary.pdf", "5-audit-trail.pdf", "audit-trail.csv"} if shown else set())
