"""Who may do what, by study, role and site. Everything not granted here is denied."""

from dataclasses import replace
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
    SIGN = auto()  # sign a participant's record
    RAISE_QUERIES = auto()  # and close them
    GRADE = auto()
    ADJUDICATE = auto()
    VIEW_TOTALS = auto()  # figures about groups, with no participant in them
    EXPORT = auto()
    MANAGE_STUDY = auto()
    SEE_ARM = auto()  # comes with no role: it is granted by itself


_READERS = {Right.VIEW_RECORDS, Right.VIEW_TOTALS}
_SITE_STAFF = _READERS | {Right.SEE_IDENTITY, Right.MANAGE_PARTICIPANTS}
RIGHTS: dict[str, set[Right]] = {
    Role.MANAGER: _READERS | {Right.EXPORT, Right.MANAGE_STUDY, Right.RAISE_QUERIES},
    Role.COORDINATOR: _SITE_STAFF | {Right.EXPORT},
    Role.CLINICIAN: _SITE_STAFF | {Right.RATE, Right.SIGN},
    Role.MONITOR: _READERS | {Right.RAISE_QUERIES},
    Role.SPONSOR: {Right.EXPORT, Right.VIEW_TOTALS},
    Role.INTERVIEWER: {Right.INTERVIEW_BLIND},
    Role.GRADER: {Right.GRADE},
    Role.ADJUDICATOR: {Right.ADJUDICATE},
}
# Whoever holds one of these in a study can hold no other kind of role in it, nor see the arm.
BLINDED_ROLES = (Role.INTERVIEWER, Role.GRADER, Role.ADJUDICATOR)


def granting(right: Right) -> Q:
    """The memberships that carry `right`."""
    if right == Right.SEE_ARM:
        return Q(sees_arm=True)
    return Q(role__in=[role for role, rights in RIGHTS.items() if right in rights])


def _memberships(actor: Actor) -> QuerySet[Membership]:
    if actor.kind != "staff" or actor.id is None:
        return Membership.objects.none()
    held = Membership.objects.filter(staff_id=actor.id, staff__is_active=True, revoked_at=None)
    return held if actor.membership_id is None else held.filter(pk=actor.membership_id)


def studies_of(actor: Actor) -> QuerySet[Study]:
    if actor.kind == "system":
        return Study.objects.all()
    return Study.objects.filter(pk__in=_memberships(actor).values("study_id"))


def sites_of(actor: Actor, study: Study, right: Right) -> QuerySet[Site]:
    """A closed site is among them, and a removed one never."""
    sites = study.sites.filter(removed_at=None)
    if actor.kind == "system":
        return sites
    held = _memberships(actor).filter(granting(right), study=study)
    return sites.filter(
        Q(pk__in=held.values("site_id")) | Q(study__in=held.filter(site=None).values("study_id"))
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


def rights_of_person(actor: Actor, study: Study) -> set[Right]:
    """Of all their roles, at any site: a token for one role must not show what another role forbids."""
    return rights_somewhere(replace(actor, membership_id=None), study)


def _rights(memberships: QuerySet[Membership]) -> set[Right]:
    rights: set[Right] = set()
    for role, sees_arm in memberships.values_list("role", "sees_arm"):
        rights |= RIGHTS[role] | ({Right.SEE_ARM} if sees_arm else set())
    return rights


def require(actor: Actor, right: Right, study: Study, site: Site | None = None) -> None:
    if right not in rights_of(actor, study, site):
        raise NotAllowed("Your role does not allow this.")


def require_administrator(actor: Actor) -> None:
    administrators = Staff.objects.filter(is_administrator=True, is_active=True)
    if actor.kind != "system" and not (
        actor.kind == "staff"
        and actor.membership_id is None
        and administrators.filter(pk__in=[actor.id]).exists()
    ):
        raise NotAllowed("Only an administrator can do this.")
