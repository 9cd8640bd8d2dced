"""Rules that hold when an action is called with no page in front of it."""

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.errors import Refused
from epro.studies.setup import add_site, change_site
from tests.support.builders import make_study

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
