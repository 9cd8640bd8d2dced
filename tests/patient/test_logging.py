import logging

import pytest

from epro.studies.links import link_url
from tests.support.builders import make_participant, make_study


@pytest.fixture
def stderr(tmp_path):
    handler = next(each for each in logging.root.handlers if each.name == "stderr")
    log = tmp_path / "stderr"
    with log.open("w") as stream:
        before = handler.setStream(stream)
        yield log
        handler.stream = before


@pytest.mark.django_db
def test_a_crash_is_logged_with_its_stack_but_not_the_link_or_the_values(client, stderr, monkeypatch):
    participant = make_participant(make_study())
    private = "Synthetic Patient answered 4"

    def crash(token):
        try:
            raise KeyError(private)
        except KeyError as error:
            raise ValueError(private) from error

    monkeypatch.setattr("epro.patient.home.find_link", crash)
    client.raise_request_exception = False
    page = client.get(link_url(participant))
    assert (page.status_code, "Something went wrong" in page.text) == (500, True)
    log = stderr.read_text()
    assert all(part in log for part in ["/p/[link]", "in open_link", "KeyError", "ValueError"])
    assert link_url(participant)[-26:] not in log
    assert private not in log


def test_addresses_and_searches_are_removed(stderr):
    logging.getLogger("epro").error("To %s from %s", "someone@example.org", "/people/?q=Someone")
    assert stderr.read_text().endswith("To [address] from /people/?[query]\n")
