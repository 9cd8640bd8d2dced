import io
from zipfile import ZipFile

import pytest

from epro.audit.actors import SYSTEM
from epro.reports.archive import write_archive
from epro.reports.editions import edition_for
from epro.reports.pdf import report_document
from tests.display.closed_forms import NOW, participant_with_closed_forms
from tests.support.pdfs import PrintedText, page_texts, require_pango


@pytest.fixture
def edition(db):
    require_pango()
    return edition_for(actor=SYSTEM, now=NOW, participant=participant_with_closed_forms())


def archived(edition, name):
    stream = io.BytesIO()
    write_archive(edition, stream)
    return PrintedText(" ".join(page_texts(ZipFile(stream).read(name))))


def test_page_one_marks_the_form_and_the_week(edition):
    first_page = page_texts(report_document(edition).content)[0]
    assert "42 closed without Send" in first_page
    assert "provisional, closed without Send" in first_page


def test_the_report_says_which_diary_days_were_closed(edition):
    report = PrintedText(" ".join(page_texts(report_document(edition).content)))
    assert "At home, by link; closed without Send: 5 Mar 2026. The participant entered every other" in report


def test_the_archive_does_not_say_that_the_form_was_sent(edition):
    responses = archived(edition, "3-responses.pdf")
    assert "Closed without Send 6 Mar 2026, 02:30" in responses
    assert "Sent" not in responses


def test_the_archived_diary_marks_the_day(edition):
    diary = archived(edition, "4-diary.pdf")
    assert "5 Mar 2026 At home, by link; closed without Send Last answer 5 Mar 2026, 18:00" in diary
