"""Rules that hold when an action is called with no page in front of it."""

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving, Mode
from epro.responses.entry.storing import DECLINED
from epro.studies.accounts import create_first_administrator, first_administrator_token, set_password
from epro.studies.invitations import invite, join
from epro.studies.models import Role
from epro.studies.own_questionnaires import add_definition
from epro.studies.setup import add_site, change_site
from epro.studies.staffing import create_staff
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.interviews import at_enrolment
from tests.support.wording import approve, made_up_texts, schedule, sheet_of, upload

pytestmark = pytest.mark.django_db
SITE = {"name": "Clinic", "time_zone": "Europe/London", "phone": "020 7946 0003", "emergency_number": "999"}
NUMBERS = pytest.mark.parametrize(
    ("field", "named"), [("phone", "Phone"), ("emergency_number", "Emergency number")]
)


def by(actor=SYSTEM):
    return {"actor": actor, "now": timezone.now()}


@NUMBERS
def test_a_new_site_needs_numbers_that_can_be_called(field, named):
    with pytest.raises(Refused, match=f"{named}: Give a number that a patient can call"):
        add_site(**by(), study=make_study(), code="03", **SITE | {field: "TBC"})


@NUMBERS
def test_a_changed_site_needs_numbers_that_can_be_called(field, named):
    site = make_study().sites.get(code="01")
    with pytest.raises(Refused, match=f"{named}: Give a number that a patient can call"):
        change_site(**by(), site=site, code="01", **SITE | {field: "TBC"})


@pytest.mark.parametrize(("password", "why"), [("elevenchars", "too short"), ("1q2w3e4r5t6y", "too common")])
def test_an_account_is_not_made_with_a_weak_password(password, why):
    with pytest.raises(Refused, match=why):
        create_staff(**by(), email="new@example.org", name="Synthetic", password=password)


def test_the_first_administrator_cannot_have_a_weak_password():
    token = first_administrator_token(timezone.now())
    with pytest.raises(Refused, match="too short"):
        create_first_administrator(
            **by(), token=token, email="new@example.org", name="Synthetic", password=""
        )


def test_an_invitation_is_not_taken_up_with_a_weak_password():
    invitation, _ = invite(**by(), study=make_study(), email="new@example.org", role=Role.MONITOR)
    with pytest.raises(Refused, match="too short"):
        join(now=timezone.now(), invitation=invitation, name="Synthetic", password="short")


def test_a_password_is_not_changed_to_a_weak_one():
    staff = make_staff(make_study())
    with pytest.raises(Refused, match="too short"):
        set_password(**by(staff.actor), staff=staff, password="short")


def test_a_clinician_cannot_decline_their_own_rating():
    study = make_study()
    own = {"id": "rating", "short_name": "Rating", "may_decline": True}
    add_definition(**by(), study=study, definition=builtin_definition("nyha-class").model_copy(update=own))
    approve(upload(study, sheet_of(made_up_texts(study, "rating")), "rating"))
    schedule(study, at_enrolment("rating", allow_decline=True))
    form, clinician = open_form(make_participant(study), "rating"), make_staff(study, Role.CLINICIAN)
    with pytest.raises(Refused, match="rating cannot be declined"):
        save_answers(
            **by(clinician.actor), assessment=form, answers={"class": DECLINED}, giving=Giving(Mode.RATING)
        )
