import re
from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.locking import lock_study
from epro.studies.models import Role, Study
from epro.studies.readiness import checklist
from epro.studies.staffing import create_staff
from tests.support.builders import PASSWORD, make_participant, make_staff, make_study
from tests.support.portal import text_of

SITE = {
    "code": "01",
    "name": "North Clinic",
    "country": "gbr",
    "time_zone": "Europe/London",
    "phone": "020 7946 0001",
    "emergency_number": "999",
}


@pytest.fixture
def administrator(client):
    details = {"email": "admin@example.org", "name": "Synthetic administrator", "password": PASSWORD}
    client.force_login(create_staff(actor=SYSTEM, now=timezone.now(), is_administrator=True, **details))
    return client


@pytest.fixture
def manager(client, study):
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    return client


def create(client, template="mlhfq", code="NEW"):
    return client.post("/new-study/", {"code": code, "name": "Synthetic study", "template": template})


def opened_on(page):
    return {"opened_on": re.search(r'name="opened_on" value="(\w+)"', page.text)[1]}


@pytest.mark.parametrize(
    ("template", "on_day_one"),
    [
        ("mlhfq", {"mlhfq"}),
        ("explorer-hcm", {"hcmsq-v2", "kccq-23", "pgis"}),
        ("maverick-hcm", {"hcmsq-v1", "kccq-23", "pgis"}),
        ("device", {"mlhfq", "nyha-class", "nyha-interview"}),
        ("actg", {"actg-qol"}),
    ],
)
def test_each_template_goes_live_and_schedules_a_participant(administrator, template, on_day_one):
    assert create(administrator, template).url == "/studies/NEW/setup/"
    assert administrator.get("/studies/NEW/").url == "/studies/NEW/setup/"
    administrator.post("/studies/NEW/setup/sites/add/", SITE)
    administrator.post("/studies/NEW/setup/go-live/", {"accept_stand_in": "on"})
    study = Study.objects.get(status="live", stand_in_accepted=True, sites__country="GBR")
    assert study.memberships.get().role == "manager"
    forms = make_participant(study, day_one=date(2026, 3, 2)).assessments
    assert set(forms.filter(due_on=date(2026, 3, 2)).values_list("instrument", flat=True)) == on_day_one
    if template == "explorer-hcm":
        kccq = forms.filter(instrument="kccq-23").order_by("due_on").values_list("label", flat=True)
        assert list(kccq) == ["Baseline", "Week 6", "Week 12", "Week 18", "Week 30", "Week 38"]
        assert forms.filter(instrument="pgic").count() == 8


def test_an_empty_study_says_what_it_needs_and_cannot_go_live(administrator):
    create(administrator, "empty")
    page = administrator.get("/studies/NEW/setup/")
    assert "Add at least one site." in page.text
    assert "go-live" not in page.text
    administrator.post("/studies/NEW/setup/sites/add/", SITE)
    assert (
        "Schedule at least one questionnaire first" in administrator.post("/studies/NEW/setup/go-live/").text
    )
    assert Study.objects.get().status == "draft"


def test_stand_in_wording_needs_a_decision(administrator):
    create(administrator)
    administrator.post("/studies/NEW/setup/sites/add/", SITE)
    assert "Accept the stand-in wording" in administrator.post("/studies/NEW/setup/go-live/").text
    assert Study.objects.get().status == "draft"


def test_a_code_is_used_once(administrator):
    create(administrator)
    assert "already a study with the code new" in create(administrator, code="new").text
    assert Study.objects.count() == 1


def test_the_checklist_names_sites_without_staff():
    study = make_study(live=False)
    make_staff(study)
    assert checklist(study)[-1].note == "No coordinator or clinician at site 02."
    make_staff(study, Role.CLINICIAN, site=None)
    assert checklist(study)[-1].state == "done"


def test_a_site_is_edited_but_keeps_a_code_that_is_in_use(manager, study):
    url = f"/studies/TEST/setup/sites/{study.sites.get(code='01').pk}/"
    assert "already has a site with the code 02" in manager.post(url, SITE | {"code": "02"}).text
    make_participant(study)
    assert "its code cannot change" in manager.post(url, SITE | {"code": "09"}).text
    stale = opened_on(manager.get(url))
    manager.post(url, SITE | {"phone": "020 7946 0002"})
    assert Entry.objects.get(action="site.changed").old_values == {"phone": "020 7946 0001"}
    assert "Someone else changed this" in manager.post(url, SITE | stale).text
    assert study.sites.get(code="01").phone == "020 7946 0002"


@pytest.mark.parametrize("field", ["phone", "emergency_number"])
def test_a_site_needs_numbers_that_a_patient_can_call(manager, study, field):
    url, site = "/studies/TEST/setup/sites/add/", SITE | {"code": "09"}
    assert "Give a number that a patient can call" in manager.post(url, site | {field: "TBC"}).text
    assert not study.sites.filter(code="09").exists()
    manager.post(url, site | {field: "999 or 112"})
    assert getattr(study.sites.get(code="09"), field) == "999 or 112"


def test_another_studys_site_is_not_found(manager):
    site = make_study(code="OTHER").sites.first()
    assert manager.post(f"/studies/TEST/setup/sites/{site.pk}/", SITE).status_code == 404


def test_a_study_is_renamed_unless_it_is_locked(manager, study):
    manager.post("/studies/TEST/setup/rename/", {"name": "Second"})
    lock_study(actor=SYSTEM, now=timezone.now(), study=study)
    assert "The study is locked" in manager.post("/studies/TEST/setup/rename/", {"name": "Third"}).text
    assert Study.objects.get().name == "Second"


def test_the_lock_page_counts_what_is_open(manager, study):
    make_participant(study)
    page = text_of(manager.get("/studies/TEST/setup/lock/"))
    assert "Forms open, not begun 2" in page
    assert "Forms still ahead 15" in page
