import pytest
from django.utils import timezone

from epro.conduct.tick import tick
from epro.reminders.mailbox import letter_of, mailbox_of
from epro.studies.links import link_url
from epro.studies.models import Link, Role
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.letters import link_in


@pytest.fixture
def study(db):
    study = make_study()
    for site in ("01", "02"):
        make_participant(study, site=site, email=f"site{site}@example.org")
        tick(now=timezone.now())
    return study


@pytest.mark.parametrize(
    ("role", "site", "expected"),
    [
        (Role.COORDINATOR, None, ["site02@example.org", "site01@example.org"]),
        (Role.CLINICIAN, "01", ["site01@example.org"]),
        (Role.MONITOR, None, []),
        (Role.MANAGER, None, []),
        (Role.SPONSOR, None, []),
    ],
)
def test_the_mailbox_shows_the_newest_first_and_only_where_identity_may_be_seen(study, role, site, expected):
    actor = make_staff(study, role, site=site).actor
    assert [letter_of(message).to for message in mailbox_of(actor, study)] == expected


def test_another_studys_coordinator_sees_nothing(study):
    assert not mailbox_of(make_staff(make_study(code="OTHER"), site=None).actor, study)


def test_a_letter_shows_the_link_only_while_it_works(study):
    message = mailbox_of(make_staff(study).actor, study).get()
    assert link_in(letter_of(message).body) == link_url(message.participant)
    Link.objects.update(revoked_at=timezone.now())
    assert "no longer works" in letter_of(message).body
