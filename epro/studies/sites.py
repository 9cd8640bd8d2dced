"""Closing, reopening and removing a site."""

import json
from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import required_reason
from epro.errors import Refused
from epro.schedule.days import local_date, spell
from epro.studies.changes import changing_study
from epro.studies.models import Participant, Site, Study
from epro.studies.site_history import SITE_CORRECTED

_MOST_NAMED = 10


def sites_in(study: Study) -> QuerySet[Site]:
    """Open or closed, but not removed."""
    return study.sites.filter(removed_at=None)


def open_sites(sites: QuerySet[Site]) -> QuerySet[Site]:
    return sites.filter(closed_on=None, removed_at=None)


@transaction.atomic
def hold_site(site: Site) -> None:
    """Reads the site afresh, and keeps it from closing until the caller's transaction ends."""
    held = Site.objects.select_for_update(no_key=True).filter(pk=site.pk)
    site.closed_on, site.removed_at = held.values_list("closed_on", "removed_at").get()
    if site.removed_at:
        raise Refused(f"Site {site.code} has been removed from the study.")


def require_open(site: Site) -> None:
    """Call it inside the transaction that lets someone start, or go back to, taking part at `site`."""
    hold_site(site)
    if site.closed_on:
        raise Refused(
            f"Site {site.code} closed on {spell(site.closed_on)}, so nobody can join it. "
            "A manager can reopen it."
        )


def taking_part_at(site: Site) -> QuerySet[Participant]:
    return site.participants.exclude(status__in=Participant.ENDED).order_by("code")


def why_it_cannot_close(site: Site) -> str:
    """Empty if it can. After the lock nobody is asked anything, and no status can change."""
    if site.closed_on:
        return f"Site {site.code} is already closed."
    codes = list(taking_part_at(site).values_list("code", flat=True))
    if not codes or site.study.status == Study.Status.LOCKED:
        return ""
    more = f" and {len(codes) - _MOST_NAMED} more" if len(codes) > _MOST_NAMED else ""
    return (
        f"Still taking part at site {site.code}: {', '.join(codes[:_MOST_NAMED])}{more}. "
        "The site's staff must first transfer each of them, or record how their participation ended."
    )


def close_site(*, actor: Actor, now: datetime, site: Site, on: date, reason: str) -> None:
    """Its staff keep their roles, so that they can read their records and answer queries."""
    with changing_study(site.study, actor=actor, now=now, despite_lock=True) as trail:
        hold_site(site)
        if why := why_it_cannot_close(site):
            raise Refused(why)
        if on > local_date(now, site.time_zone):
            raise Refused("The closing date cannot be in the future.")
        if (last := _last_coming_or_going(site)) and on < last:
            raise Refused(f"Someone joined or left site {site.code} on {spell(last)}, after that date.")
        trail.change("site.closed", site, closed_on=on, reason=required_reason(reason))


def _last_coming_or_going(site: Site) -> date | None:
    days = [*site.participants.values_list("enrolled_on", flat=True)]
    for transfers in (site.transfers_in, site.transfers_out):
        days += transfers.filter(undone_at=None).values_list("on", flat=True)
    return max(days, default=None)


def reopen_site(*, actor: Actor, now: datetime, site: Site, reason: str) -> None:
    with changing_study(site.study, actor=actor, now=now, despite_lock=True) as trail:
        hold_site(site)
        if not trail.change("site.reopened", site, closed_on=None, reason=required_reason(reason)):
            raise Refused(f"Site {site.code} is not closed.")


def was_used(site: Site) -> bool:
    """Even by mistake, because exports and data cuts of that time name the site."""
    if site.participants.exists() or site.transfers_out.exists() or site.transfers_in.exists():
        return True
    corrections = Entry.objects.filter(study_id=site.study_id, action=SITE_CORRECTED)
    return any(json.loads(old)["site_id"] == site.pk for old in corrections.values_list("old", flat=True))


def why_it_must_stay(site: Site) -> str:
    """Empty if it can be removed."""
    if was_used(site):
        return f"Site {site.code} has had participants, so it cannot be removed. Close it instead."
    if site.study.status != Study.Status.DRAFT and not sites_in(site.study).exclude(pk=site.pk).exists():
        return "This is the study's only site. Edit it, or add another first."
    return ""


def remove_site(*, actor: Actor, now: datetime, site: Site, reason: str) -> None:
    """Its roles are revoked, which ends their API tokens, and its invitations are cancelled."""
    with changing_study(site.study, actor=actor, now=now) as trail:
        hold_site(site)
        if why := why_it_must_stay(site):
            raise Refused(why)
        trail.change("site.removed", site, removed_at=now, reason=required_reason(reason))
        for membership in site.memberships.filter(revoked_at=None):
            trail.change("role.revoked", membership, revoked_at=now, reason=reason)
        for invitation in site.study.invitations.filter(site=site, accepted_at=None, cancelled_at=None):
            trail.change("invitation.cancelled", invitation, cancelled_at=now, reason=reason)
