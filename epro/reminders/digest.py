"""The coordinators' daily digest: who gets it, and what it says. epro.conduct.digests counts the work."""

from datetime import datetime, time

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed
from epro.reminders.models import DigestChoice, Message
from epro.schedule.days import local_date
from epro.schedule.windows import instant
from epro.studies.models import Membership, Role, Site, Study

MORNING = time(7)
# By then its counts are old news.
NOON = time(12)
TITLES = {
    "alerts": "Open alerts",
    "reports": "Reported by patients",
    "replies": "Replies to texts",
    "weeks": "Diary weeks at risk",
    "closing": "Windows closing",
    "missed": "Missed, with no reason",
    "messages": "Undeliverable messages",
    "staff": "Colleagues whose messages failed",
    "queries": "Open queries",
}


def _coordinators(study_id: int) -> QuerySet[Membership]:
    return Membership.objects.filter(
        study=study_id, role=Role.COORDINATOR, revoked_at=None, staff__is_active=True
    )


def readers(site: Site) -> QuerySet[Membership]:
    declined = DigestChoice.objects.filter(study=site.study_id, staff=OuterRef("staff"), wanted=False)
    return _coordinators(site.study_id).filter(Q(site=None) | Q(site=site), ~Exists(declined))


def gets_digest(actor: Actor, study: Study) -> bool | None:
    """None for anyone but a coordinator, who alone has the choice."""
    if actor.kind != "staff" or not _coordinators(study.pk).filter(staff__in=[actor.id]).exists():
        return None
    return not DigestChoice.objects.filter(study=study, staff__in=[actor.id], wanted=False).exists()


def choose_digest(*, actor: Actor, now: datetime, study: Study, wanted: bool) -> None:
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        study.refresh_from_db(from_queryset=Study.objects.select_for_update(no_key=True))
        if actor.id is None or gets_digest(actor, study) is None:
            raise NotAllowed("Only coordinators get the daily digest.")
        if choice := DigestChoice.objects.filter(study=study, staff=actor.id).first():
            trail.change("digest.chosen", choice, wanted=wanted)
        else:
            trail.add("digest.chosen", DigestChoice(study=study, staff_id=actor.id, wanted=wanted))


def morning_ends(site: Site, at: datetime) -> datetime:
    return instant(local_date(at, site.time_zone), NOON, site.time_zone)


def digest_is_wanted(message: Message, now: datetime) -> bool:
    site = message.site
    if not site or now >= morning_ends(site, message.created_at):
        return False
    return readers(site).filter(staff=message.staff, study__status=Study.Status.LIVE).exists()


def digest_context(message: Message) -> dict[str, object]:
    counts = message.counts or {}
    return {
        "lines": [(title, counts[key]) for key, title in TITLES.items() if counts.get(key)],
        # Not the study's own address, whose code can name a diagnosis or a questionnaire.
        "link": f"{settings.EPRO_BASE_URL}/digest/{message.site_id}/",
    }
