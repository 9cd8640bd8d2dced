"""Staff accounts and their roles."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import Trail, recording, required_reason
from epro.errors import Refused
from epro.studies.access import BLINDED_ROLES, Right, require, require_administrator
from epro.studies.changes import check_fields
from epro.studies.models import Membership, Role, Site, Staff, Study
from epro.studies.sites import hold_site


def check_new_password(password: str, staff: Staff) -> None:
    """By AUTH_PASSWORD_VALIDATORS, which the forms apply too."""
    try:
        validate_password(password, staff)
    except ValidationError as error:
        raise Refused(" ".join(error.messages)) from None


def new_account(*, email: str, name: str, password: str) -> Staff:
    """Checked, but not saved."""
    staff = Staff(email=email.strip().lower(), name=name.strip())
    check_new_password(password, staff)
    staff.set_password(password)
    check_fields(staff)
    return staff


def create_staff(
    *,
    actor: Actor,
    now: datetime,
    email: str,
    name: str,
    password: str,
    is_administrator: bool = False,
    synthetic: bool = False,
) -> Staff:
    with recording(actor=actor, now=now) as trail:
        require_administrator(actor)
        staff = new_account(email=email, name=name, password=password)
        staff.is_administrator, staff.synthetic = is_administrator, synthetic
        if Staff.objects.filter(email=staff.email).exists():
            raise Refused(f"{staff.email} already has an account.")
        return trail.add("staff.created", staff)


def managers() -> QuerySet[Membership]:
    return Membership.objects.filter(role=Role.MANAGER, site=None, revoked_at=None, staff__is_active=True)


def lock_staffing(study: Study) -> None:
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)


@contextmanager
def staffing(study: Study, *, actor: Actor, now: datetime, role: str = "") -> Iterator[Trail]:
    """For managers, in a locked study too, and for administrators when the `role` to give is manager."""
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        lock_staffing(study)
        administrators = Staff.objects.filter(pk__in=[actor.id], is_administrator=True, is_active=True)
        if not (role == Role.MANAGER and actor.kind == "staff" and administrators.exists()):
            require(actor, Right.MANAGE_STUDY, study)
        yield trail


def check_reach(role: Role, site: Site | None) -> None:
    if role == Role.MANAGER and site:
        raise Refused("A manager runs the whole study. Choose “All sites”.")


def check_role(
    study: Study, held: QuerySet[Membership], role: Role, site: Site | None, sees_arm: bool
) -> None:
    """Refuses a role that cannot stand beside those that the person already holds in the study."""
    if site and site.study_id != study.pk:
        raise Refused("That site belongs to another study.")
    if site:
        hold_site(site)
    together = [(role, sees_arm), *held.values_list("role", "sees_arm")]
    blinded = [each for each, _ in together if each in BLINDED_ROLES]
    unblinded = [each for each, _ in together if each not in BLINDED_ROLES]
    if blinded and unblinded:
        raise Refused(
            f"One person cannot be both {Role(blinded[0]).label.lower()} and "
            f"{Role(unblinded[0]).label.lower()} in a study: that would unblind them."
        )
    if blinded and any(arm for _, arm in together):
        raise Refused("Someone in a blinded role cannot see the treatment arm.")


def give_role(
    trail: Trail, study: Study, staff: Staff, role: Role, site: Site | None, sees_arm: bool
) -> Membership:
    held = study.memberships.filter(staff=staff, revoked_at=None)
    check_role(study, held, role, site, sees_arm)
    if same := held.filter(role=role, site=site).first():
        trail.change("role.changed", same, sees_arm=same.sees_arm or sees_arm)
        return same
    membership = Membership(staff=staff, study=study, role=role, site=site, sees_arm=sees_arm)
    return trail.add("role.granted", membership)


def grant_role(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    staff: Staff,
    role: Role,
    site: Site | None = None,
    sees_arm: bool = False,
) -> Membership:
    with staffing(study, actor=actor, now=now, role=role) as trail:
        return give_role(trail, study, staff, role, site, sees_arm)


def change_role(
    *, actor: Actor, now: datetime, membership: Membership, role: Role, site: Site | None, sees_arm: bool
) -> None:
    study = membership.study
    with staffing(study, actor=actor, now=now) as trail:
        _read_afresh(membership)
        others = study.memberships.filter(staff=membership.staff, revoked_at=None).exclude(pk=membership.pk)
        check_reach(role, site)
        if role != Role.MANAGER:
            _keep_a_manager(membership)
        check_role(study, others, role, site, sees_arm)
        if others.filter(role=role, site=site).exists():
            raise Refused(f"{membership.staff.name} already has this role.")
        site_id = site.pk if site else None
        trail.change("role.changed", membership, role=role, site_id=site_id, sees_arm=sees_arm)


def revoke_role(*, actor: Actor, now: datetime, membership: Membership, reason: str) -> None:
    with staffing(membership.study, actor=actor, now=now) as trail:
        _read_afresh(membership)
        _keep_a_manager(membership)
        trail.change("role.revoked", membership, revoked_at=now, reason=required_reason(reason))


def _read_afresh(membership: Membership) -> None:
    membership.refresh_from_db()
    if membership.revoked_at:
        raise Refused("This role has already been revoked.")


def _keep_a_manager(leaving: Membership) -> None:
    if list(managers().filter(study=leaving.study_id)) == [leaving]:
        raise Refused("This is the study's last manager. Make someone else a manager first.")
