from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.enrolment import change_contact, change_language, enrol
from epro.errors import NotAllowed, Refused
from epro.studies.identity import Contact, contact_of
from epro.studies.links import find_link, link_url
from epro.studies.models import Participant, Role
from epro.studies.setup import go_live
from tests.support.builders import make_participant, make_staff, make_study

pytestmark = pytest.mark.django_db


def test_codes_count_up_at_each_site_and_step_over_one_that_was_typed():
    study = make_study()
    made = [make_participant(study, **more) for more in ({"code": "01-002"}, {}, {"site": "02"})]
    assert [each.code for each in made] == ["01-002", "01-003", "02-001"]


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"email": "nobody"}, "not an e-mail address"),
        ({"name": "Two\nlines"}, "one line"),
        ({"code": "../x"}, "letters, digits"),
        ({"time_zone": "Mars/Olympus"}, "not a time zone"),
        ({"day_one": date(2001, 1, 1)}, "before enrolment"),
    ],
)
def test_bad_details_enrol_nobody(details, message):
    study = make_study()
    with pytest.raises(Refused, match=message):
        make_participant(study, **details)
    assert not Participant.objects.exists()


def test_only_the_sites_own_staff_enrol():
    study, other = make_study(), make_study(code="OTHER")
    for staff in (
        make_staff(study, site="02"),
        make_staff(study, Role.SPONSOR, site=None),
        make_staff(other, site=None),
    ):
        with pytest.raises(NotAllowed):
            enrol(actor=staff.actor, now=timezone.now(), site=study.sites.get(code="01"), contact=Contact())


def test_a_study_goes_live_on_stand_in_wording_only_by_an_audited_decision():
    study = make_study(live=False)
    with pytest.raises(Refused, match="only in a live study"):
        make_participant(study)
    with pytest.raises(Refused, match="stand-in"):
        go_live(actor=SYSTEM, now=timezone.now(), study=study)
    go_live(actor=SYSTEM, now=timezone.now(), study=study, accept_stand_in=True)
    assert Entry.objects.filter(action="study.stand_in_accepted").count() == 1


def test_a_changed_address_is_audited_without_being_repeated():
    participant = make_participant(make_study(), name="A")
    change_contact(
        actor=SYSTEM, now=timezone.now(), participant=participant, contact=Contact("A", "b@example.org")
    )
    assert contact_of(Participant.objects.get()) == Contact("A", "b@example.org")
    assert list(Entry.objects.get(action="identity.changed").new_values) == ["email_id"]


def test_a_link_needs_its_whole_secret_and_the_key(settings):
    participant = make_participant(make_study())
    token = link_url(participant).rsplit("/", 1)[1]
    assert find_link(token).participant == participant
    assert find_link(token[:-1] + ("a" if token[-1] != "a" else "b")) is None
    assert find_link(token[:10]) is None
    settings.EPRO_LINK_KEY = "another key"
    assert find_link(token) is None


def test_nobody_is_enrolled_in_a_language_that_the_study_does_not_offer():
    with pytest.raises(Refused, match="not given in “DE”"):
        make_participant(make_study(), language="DE")
    assert not Participant.objects.exists()


def test_nobody_is_moved_to_a_language_that_the_study_does_not_offer():
    participant = make_participant(make_study())
    with pytest.raises(Refused, match="not given in “de”"):
        change_language(actor=SYSTEM, now=timezone.now(), participant=participant, language="de")


def test_someone_already_in_such_a_language_may_stay_in_it():
    participant = make_participant(make_study())
    Participant.objects.update(language="de")
    change_language(actor=SYSTEM, now=timezone.now(), participant=participant, language="de")
    assert Participant.objects.get().language == "de"
