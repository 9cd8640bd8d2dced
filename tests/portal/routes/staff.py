from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.studies.invitations import invite
from epro.studies.models import Role
from tests.support.builders import make_staff

_MANAGING = "staff invite invite_again cancel_invitation change_role add_role revoke_role"
# No role in a study opens these.
ADMINISTRATION = [
    *("accounts", "invite_manager", "account", "reset_second_factor", "reset_password"),
    *("deactivate_account", "reactivate_account", "promote_account", "demote_account"),
]
ROUTES = {name: {Role.MANAGER} for name in _MANAGING.split()} | {name: set() for name in ADMINISTRATION}


def values(study, participant):
    staff = make_staff(study, Role.MONITOR)
    by = {"actor": SYSTEM, "now": timezone.now()}
    invitation, _ = invite(**by, study=study, email="invited@example.org", role=Role.MONITOR)
    return {"account": staff.pk, "membership": staff.memberships.get().pk, "invitation": invitation.pk}
