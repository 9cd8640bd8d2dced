from zipfile import ZipFile

from tests.support.browser import assert_accessible
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.pdfs import page_texts, require_pango
from tests.support.portal import download, open_menu, sign_in


def test_a_coordinator_prints_one_response_without_identity_and_zips_the_site(desk, site_url):
    require_pango()
    study = make_study()
    response = complete_form(make_participant(study, name="Zelda Secret"), "mlhfq", every=2)
    sign_in(desk, site_url, make_staff(study).email)
    desk.goto(f"{site_url}/studies/TEST/participants/01-001/responses/{response.pk}/")
    desk.get_by_role("link", name="PDF options").click()
    assert_accessible(desk)
    desk.get_by_label("Without identity").check()
    page = page_texts(download(desk, desk.get_by_role("button", name="Make the document")).read_bytes())[0]
    assert "Total 42" in page
    assert "Zelda" not in page

    open_menu(desk, "Reports")
    assert_accessible(desk)
    reports = ZipFile(download(desk, desk.get_by_role("button", name="Make the zip")))
    (name,) = reports.namelist()
    assert "Zelda Secret" in page_texts(reports.read(name))[0]
