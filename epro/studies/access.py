"""Who may do what, by study, role and site. Everything not granted here is denied."""

from enum import Enum, auto

from django.db.models import Q, QuerySet

from epro.audit.actors import Actor
from epro.errors import NotAllowed
from epro.studies.models import Membership, Participant, Role, Site, Staff, Study


class Right(Enum):
    VIEW_RECORDS = auto()  # coded participants, schedules, answers, scores and reports
    SEE_IDENTITY = auto()  # names, addresses, personal links and free text
    MANAGE_PARTICIPANTS = auto()
    RATE = auto()  # give a clinician's own rating, such as the NYHA class
    INTERVIEW_BLIND = auto()  # see who is due for a blinded interview, and give it
    EXPORT = auto()
    MANAGE_STUDY = auto()


_SITE_STAFF = {Right.VIEW_RECORDS, Right.SEE_IDENTITY, Right.MANAGE_PARTICIPANTS}
RIGHTS: dict[str, set[Right]] = {
    Role.MANAGER: {Right.VIEW_RECORDS, Right.EXPORT, Right.MANAGE_STUDY},
    Role.COORDINATOR: _SITE_STAFF | {Right.EXPORT},
    Role.CLINICIAN: _SITE_STAFF | {Right.RATE},
    Role.MONITOR: {Right.VIEW_RECORDS},
    Role.SPONSOR: {Right.EXPORT},
    Role.INTERVIEWER: {Right.INTERVIEW_BLIND},
}


def _memberships(actor: Actor) -> QuerySet[Membership]:
    if actor.kind != "staff" or actor.id is None:
        return Membership.objects.none()
    return Membership.objects.filter(staff_id=actor.id, staff__is_active=True, revoked_at=None)


def studies_of(actor: Actor) -> QuerySet[Study]:
    if actor.kind == "system":
        return Study.objects.all()
    return Study.objects.filter(pk__in=_memberships(actor).values("study_id"))


def sites_of(actor: Actor, study: Study, right: Right) -> QuerySet[Site]:
    if actor.kind == "system":
        return study.sites.all()
    granting = _memberships(actor).filter(study=study, role__in=[r for r in RIGHTS if right in RIGHTS[r]])
    return study.sites.filter(
        Q(pk__in=granting.values("site_id")) | Q(study__in=granting.filter(site=None).values("study_id"))
    )


def participants_of(actor: Actor, study: Study, right: Right) -> QuerySet[Participant]:
    return Participant.objects.filter(site__in=sites_of(actor, study, right))


def rights_of(actor: Actor, study: Study, site: Site | None = None) -> set[Right]:
    """The actor's rights at one site or, with none given, over the whole study."""
    if actor.kind == "system":
        return set(Right)
    return _rights(_memberships(actor).filter(Q(site=None) | Q(site=site), study=study))


def rights_somewhere(actor: Actor, study: Study) -> set[Right]:
    """The rights held at any site: enough to show a menu, never to allow an action."""
    return _rights(_memberships(actor).filter(study=study))


def _rights(memberships: QuerySet[Membership]) -> set[Right]:
    return {right for role in memberships.values_list("role", flat=True) for right in RIGHTS[role]}


def require(actor: Actor, right: Right, study: Study, site: Site | None = None) -> None:
    if right not in rights_of(actor, study, site):
        raise NotAllowed("Your role does not allow this.")


def require_administrator(actor: Actor) -> None:
    administrators = Staff.objects.filter(is_administrator=True, is_active=True)
    if actor.kind != "system" and not (
        actor.kind == "staff" and administrators.filter(pk__in=[actor.id]).exists()
    ):
        raise NotAllowed("Only an administrator can do this.")
