import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import SYSTEM
from epro.studies.models import Role
from epro.studies.staffing import grant_role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.portal import text_of

LIST = "/studies/TEST/participants/"


def codes(client, **query):
    return [row.code for row in client.get(LIST, query).context["page"]]


@pytest.fixture
def people(study):
    named = [("01", "zoe Young"), ("01", "Adam Old"), ("02", "Aaron Young")]
    return [make_participant(study, site=site, name=name) for site, name in named]


def test_an_empty_list_says_what_to_do(coordinator):
    assert "Enrol the first participant" in coordinator.get(LIST).text


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, ["01-001", "01-002"]),
        ({"q": "young ZOE"}, ["01-001"]),
        ({"q": "-002"}, ["01-002"]),
        ({"q": "%"}, []),
        ({"q": "\0"}, []),
        ({"status": "withdrawn"}, []),
        ({"site": "02"}, []),
        ({"sort": "name"}, ["01-002", "01-001"]),
        ({"sort": "-code"}, ["01-002", "01-001"]),
        ({"sort": "identity", "page": "x"}, ["01-001", "01-002"]),
    ],
)
def test_the_address_searches_filters_and_sorts_my_site(coordinator, people, query, expected):
    assert codes(coordinator, **query) == expected


def test_names_at_a_site_that_i_only_monitor_are_not_shown_searched_or_sorted(client, study, people):
    staff = make_staff(study)
    grant_role(actor=SYSTEM, now=utc("2026-03-02"), study=study, staff=staff, role=Role.MONITOR)
    client.force_login(staff)
    assert codes(client, sort="name") == ["01-002", "01-001", "02-001"]
    assert codes(client, q="Young") == ["01-001"]
    assert "Aaron" not in client.get(LIST).text + client.get(f"{LIST}02-001/").text
    assert client.get(f"{LIST}02-001/link/").status_code == 404


def test_a_row_says_when_they_last_answered_and_what_is_next(client):
    study = make_study()
    complete_form(make_participant(study), "mlhfq")
    client.force_login(make_staff(study))
    assert "Active 2 Mar 2026 – 2 Mar 2026 30 Mar 2026 0" in text_of(client.get(LIST))


def test_a_long_list_is_paged_in_as_many_queries_as_a_short_one(client):
    study = make_study()
    client.force_login(make_staff(study))
    counts = []
    for more in (1, 51):
        for _ in range(more):
            make_participant(study)
        with CaptureQueriesContext(connection) as queries:
            page = client.get(LIST, {"sort": "-code"})
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert "?sort=-code&amp;page=2" in page.text
    assert codes(client, sort="-code", page=2) == ["01-002", "01-001"]
