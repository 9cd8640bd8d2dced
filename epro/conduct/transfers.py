"""Transferring a participant to another site, undoing that, and correcting a wrong site."""

import json
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from epro.audit.actors import SYSTEM, Actor
from epro.audit.models import Entry
from epro.audit.trail import Trail, chain_name, recording, required_reason
from epro.corelab.models import DealtRoster
from epro.errors import Refused
from epro.reminders.alerts import recipients
from epro.responses.assessments.planning import replan
from epro.responses.models import Alert
from epro.schedule.days import check_time_zone, spell
from epro.studies.access import Right, require, rights_of
from epro.studies.changes import changing_participant
from epro.studies.models import Handover, Participant, Site, Transfer
from epro.studies.site_history import SITE_CORRECTED, entries_before
from epro.studies.sites import hold_site, require_open

_MANAGE = Right.MANAGE_PARTICIPANTS
_TRANSFERRED, _ZONE_CHANGED = "participant.transferred", "participant.time_zone_changed"


def last_transfer(participant: Participant) -> Transfer | None:
    standing = participant.transfers.filter(undone_at=None)
    return standing.select_related("from_site", "to_site").order_by("pk").last()


def check_transfer(participant: Participant, site: Site, on: date, now: datetime) -> None:
    _check_destination(participant, site)
    require_open(site)
    if on > participant.today(now):
        raise Refused("A transfer takes effect at once, so its date cannot be in the future.")
    if on < participant.enrolled_on:
        raise Refused(f"The date cannot be before enrolment, on {spell(participant.enrolled_on)}.")
    if (last := last_transfer(participant)) and on < last.on:
        raise Refused(f"The date cannot be before their last transfer, on {spell(last.on)}.")
    if participant.status in Participant.ENDED:
        ending = participant.status_changes.filter(undone_at=None).order_by("pk").last()
        if not ending or on >= ending.on:
            raise Refused(
                "Their participation has ended, so the record stays at its site. "
                "Only a transfer from before the ending can still be recorded."
            )


def check_site_correction(participant: Participant, site: Site) -> None:
    _check_destination(participant, site)
    if last_transfer(participant):
        raise Refused("They have been transferred. Undo the transfer, and record it again if need be.")


def _check_destination(participant: Participant, site: Site) -> None:
    if site.study_id != participant.study_id:
        raise Refused("That site belongs to another study.")
    if site.pk == participant.site_id:
        raise Refused(f"{participant.code} is already at site {site.code}.")
    # A closed site can be given back the record of someone who no longer takes part.
    (hold_site if participant.status in Participant.ENDED else require_open)(site)


def warnings_for_move(participant: Participant, site: Site, time_zone: str = "") -> list[str]:
    """For a transfer or a correction to `site`. Naming a `time_zone`, even the present one, settles it."""
    warnings = []
    if not recipients(site.study_id, site.pk).exists():
        warnings.append(
            f"Site {site.code} has no coordinator or clinician, so nobody will hear of this "
            "participant's alerts until a manager invites one."
        )
    if count := _open_alerts(participant).count():
        alerts = "1 open alert passes" if count == 1 else f"{count} open alerts pass"
        warnings.append(f"{alerts} to site {site.code}. Deal with anything urgent first.")
    if participant.handovers.filter(ended_at=None).exists():
        warnings.append("They are answering on a tablet, which will stop. Their answers so far are kept.")
    if not time_zone and participant.time_zone == participant.site.time_zone != site.time_zone:
        warnings.append(
            f"Site {site.code} is in {site.time_zone}, but their forms and reminders will still follow "
            f"{participant.time_zone}. If they live elsewhere, give their time zone."
        )
    return warnings


def transfer(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    site: Site,
    on: date,
    reason: str,
    time_zone: str = "",
) -> Transfer:
    """`on` is their first day at `site`. It is for the staff of the site that they leave.

    No `time_zone` keeps theirs.
    """
    with changing_participant(participant, actor=actor, now=now, right=_MANAGE) as trail:
        check_transfer(participant, site, on, now)
        move = Transfer(
            participant=participant, from_site=participant.site, to_site=site, on=on, entered_at=now
        )
        trail.add("transfer.recorded", move, reason=required_reason(reason))
        _move(trail, _TRANSFERRED, participant, site, time_zone, reason)
        return move


def correct_site(
    *, actor: Actor, now: datetime, participant: Participant, site: Site, reason: str, time_zone: str = ""
) -> None:
    """As if they had always been at `site`: the wrong site keeps no view and no credit."""
    with changing_participant(participant, actor=actor, now=now, right=_MANAGE) as trail:
        check_site_correction(participant, site)
        _move(trail, SITE_CORRECTED, participant, site, time_zone, required_reason(reason))


def _is_untouched(move: Transfer) -> bool:
    """Neither the patient nor any member of staff has added to the record since the transfer."""
    later = _entries_after(move).exclude(actor_kind=SYSTEM.kind).exclude(subject="")
    return not later.exclude(pk__in=_own_entries(move).values("pk")).exists()


def why_it_stands(actor: Actor, move: Transfer) -> str:
    """Empty if `actor`, who works at one of its two sites, can undo it."""
    if move.undone_at:
        return "This transfer has already been undone."
    if _MANAGE not in rights_of(actor, move.participant.study, move.to_site) and not _is_untouched(move):
        return f"The record has changed since, so only the staff of site {move.to_site} can undo this."
    return "" if move == last_transfer(move.participant) else "Only the last transfer can be undone."


@transaction.atomic
def undo_transfer(*, actor: Actor, now: datetime, transfer: Transfer, reason: str) -> None:
    """For their last transfer, if it was a mistake. The site that it named keeps no view and no credit.

    That site's staff may undo it. So may the sender's, but not as a way to read what came later.
    """
    participant, study = transfer.participant, transfer.participant.study
    # The right is not at their present site alone, so it is checked here, once the record is held.
    with changing_participant(participant, actor=SYSTEM, now=now, right=None):
        transfer.refresh_from_db(fields=["undone_at"])
    if _MANAGE not in rights_of(actor, study, transfer.to_site):
        require(actor, _MANAGE, study, transfer.from_site)
    if why := why_it_stands(actor, transfer):
        raise Refused(why)
    _check_destination(participant, transfer.from_site)
    with recording(actor=actor, now=now, study_id=study.pk, participant_id=participant.pk) as trail:
        trail.change("transfer.undone", transfer, undone_at=now, reason=required_reason(reason))
        zone = _zone_before(transfer)
        _move(trail, "participant.transfer_undone", participant, transfer.from_site, zone, reason)


def _entries_after(move: Transfer) -> QuerySet[Entry]:
    chain = chain_name(participant_id=move.participant_id)
    return Entry.objects.filter(chain=chain, number__gt=entries_before(move)).order_by("number")


def _own_entries(move: Transfer) -> QuerySet[Entry]:
    """The rest of what the transfer itself recorded, which ends with the change of site."""
    later = _entries_after(move)
    last = later.filter(action=_TRANSFERRED).first()
    return later.filter(number__lte=last.number if last else 0)


def _zone_before(move: Transfer) -> str:
    """Empty unless the transfer changed their time zone, and nobody has since."""
    changed = _entries_after(move).filter(action=_ZONE_CHANGED).last()
    return str(json.loads(changed.old)["time_zone"]) if changed and changed in _own_entries(move) else ""


def _open_alerts(participant: Participant) -> QuerySet[Alert]:
    return Alert.objects.filter(participant=participant, status=Alert.Status.OPEN)


def _move(trail: Trail, action: str, participant: Participant, site: Site, zone: str, reason: str) -> None:
    for handover in participant.handovers.filter(ended_at=None):
        trail.change("handover.ended", handover, ended_at=trail.now, ending=Handover.Ending.TAKEN_BACK)
    if zone:
        check_time_zone(zone)
        if trail.change(_ZONE_CHANGED, participant, time_zone=zone, reason=reason):
            replan(trail, participant)
    trail.change(action, participant, site_id=site.pk, reason=reason)
    participant.site = site
    # The new site is told without waiting for the repeat. A notice's key holds its second, so take the next.
    waiting = _open_alerts(participant).filter(notice_due_at__isnull=False)
    waiting.update(notice_due_at=trail.now + timedelta(seconds=1))
    # Graders can be appointed by site, so unfinished interviews are shared out afresh.
    DealtRoster.objects.filter(study=participant.study_id).delete()
