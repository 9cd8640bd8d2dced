from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.responses.models import Score
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff, make_study
from tests.support.portal import download, open_menu, sign_in, visits_and_diary

pytestmark = pytest.mark.django_db(transaction=True)


def preview(page, template, *rows):
    content = template.read_bytes() + "\n".join(rows).encode()
    sheet = {"name": "sheet.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("Sheet", exact=True).set_input_files(sheet)
    page.get_by_role("button", name="Preview").click()


def test_participants_and_their_past_responses_are_imported_from_the_templates(desk, site_url):
    study = make_study(visits_and_diary())
    then = timezone.now().date() - timedelta(days=10)
    sign_in(desk, site_url, make_staff(study).email)
    desk.goto(f"{site_url}/studies/TEST/import/")
    assert_accessible(desk)

    desk.get_by_role("link", name="Enrol from a sheet").click()
    template = download(desk, desk.get_by_role("link", name="Download the template"))
    first = f"A1,01,Synthetic One,one@example.org,,en,,{then},email,{then},{then},"
    preview(desk, template, first, "A2,09,Synthetic Two,two.example.org,,,,,,,,")
    expect(desk.get_by_role("row", name="Row 3, column D (email)")).to_contain_text("not an e-mail address")
    assert_accessible(desk)
    preview(desk, template, first, "A2,01,Synthetic Two,two@example.org,,,,,,,,")
    expect(desk.get_by_role("alert")).to_contain_text("Row 2: Forms that were due in the past")
    assert_accessible(desk)
    desk.get_by_role("button", name="Enrol 2 participants").click()
    expect(desk.get_by_text("The sheet is enrolled")).to_be_visible()

    open_menu(desk, "Import")
    desk.get_by_role("link", name="Import past responses").click()
    template = download(desk, desk.get_by_role("link", name="MLHFQ"))
    assert_accessible(desk)
    desk.get_by_label("Questionnaire").select_option("mlhfq")
    preview(desk, template, f"A1,{then}," + ",3" * 21)
    expect(desk.get_by_role("row", name="A1")).to_contain_text("21 of 21")
    desk.get_by_role("button", name="Import 1 response").click()
    expect(desk.get_by_text("The responses are imported")).to_be_visible()
    assert Score.objects.get(name="total", response__assessment__label="Start").value == 63
