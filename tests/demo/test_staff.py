from django.utils import timezone

from epro.demo.staff import appoint_staff
from epro.studies.models import Role, Staff
from tests.support.builders import make_study


def test_the_demo_has_a_synthetic_account_for_every_role_and_an_administrator(db):
    appoint_staff(study := make_study(), timezone.now())
    assert set(study.memberships.values_list("role", flat=True)) == set(Role)
    assert study.memberships.get(sees_arm=True).role == Role.MANAGER
    assert Staff.objects.get(is_administrator=True).email == "admin@example.org"
    assert not Staff.objects.filter(synthetic=False).exists()
