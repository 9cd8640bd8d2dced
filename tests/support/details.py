"""A study with details of its own."""

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.verification import verify
from epro.schedule.details import Detail
from epro.studies.models import Role
from epro.studies.staffing import change_role
from tests.support.builders import make_staff, make_study
from tests.support.events import trial_with_events

SEX = Detail(key="sex", name="Sex", kind="choice", choices=("Female", "Male"))
LVEF = Detail(key="lvef", name="Ejection fraction", kind="number")
NUMBER = Detail(key="mrn", name="Hospital number", kind="text", identifying=True)
BORN = Detail(key="born", name="Birth date", kind="date", identifying=True)
BLOCKER = Detail(key="blocker", name="Beta blocker", kind="choice", choices=("Yes", "No"), stratum=True)


def study_with_details(**more):
    details = (SEX, LVEF, NUMBER, BORN, BLOCKER)
    return make_study(trial_with_events(details=details, arms=("Drug", "Placebo"), **more))


def allocator(study, role=Role.COORDINATOR, site="01"):
    """Someone whose one role may see arms."""
    staff = make_staff(study, role, site=site)
    held = staff.memberships.get()
    change_role(actor=SYSTEM, now=timezone.now(), membership=held, role=role, site=held.site, sees_arm=True)
    return staff


def assert_verified():
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []
