"""Staff accounts and their roles."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import Refused
from epro.studies.access import require_administrator
from epro.studies.changes import changing_study, check_fields
from epro.studies.models import Membership, Role, Site, Staff, Study


def create_staff(
    *, actor: Actor, now: datetime, email: str, name: str, password: str, is_administrator: bool = False
) -> Staff:
    with recording(actor=actor, now=now) as trail:
        require_administrator(actor)
        staff = Staff(email=email.strip().lower(), name=name.strip(), is_administrator=is_administrator)
        staff.set_password(password)
        check_fields(staff)
        if Staff.objects.filter(email=staff.email).exists():
            raise Refused(f"{staff.email} already has an account.")
        return trail.add("staff.created", staff)


def grant_role(
    *, actor: Actor, now: datetime, study: Study, staff: Staff, role: Role, site: Site | None = None
) -> Membership:
    with changing_study(study, actor=actor, now=now, despite_lock=True) as trail:
        if site and site.study_id != study.pk:
            raise Refused("That site belongs to another study.")
        held = study.memberships.filter(staff=staff, role=role, site=site, revoked_at=None).first()
        return held or trail.add("role.granted", Membership(staff=staff, study=study, role=role, site=site))
