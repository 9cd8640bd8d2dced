"""At which site a participant was on a given day, and what a site keeps of those who have left it."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import Case, F, IntegerField, Q, QuerySet, When

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.studies.access import Right, sites_of
from epro.studies.models import Participant, Study, Transfer

SITE_CORRECTED = "participant.site_corrected"


def site_on(
    participant: Participant, transfers: Iterable[Transfer], on: date, at: datetime | None = None
) -> int:
    """The site's id. `transfers` are all of theirs, so that a caller can read many people's at once.

    For a response, give its `answered_on` and its `started_at`.
    """
    later = [each for each in transfers if not each.undone_at and is_before(participant, each, on, at)]
    return min(later, key=lambda each: (each.on, each.pk)).from_site_id if later else participant.site_id


def is_before(participant: Participant, transfer: Transfer, on: date, at: datetime | None) -> bool:
    if on == transfer.on and at and _splits_its_day(participant, transfer):
        return at < transfer.entered_at
    return on < transfer.on


def _splits_its_day(participant: Participant, transfer: Transfer) -> bool:
    """It was entered on the day itself, so a form from that morning was still given at the old site."""
    return participant.today(transfer.entered_at) <= transfer.on


def site_column(transfers: Iterable[Transfer], on: str, at: str) -> Case:
    """`site_on` for a query on rows that have a `participant`. `on` and `at` name its columns."""
    earlier = []
    for each in sorted(transfers, key=lambda each: (each.on, each.pk)):
        before = Q(**{f"{on}__lt": each.on})
        if _splits_its_day(each.participant, each):
            before |= Q(**{on: each.on, f"{at}__lt": each.entered_at})
        earlier.append(When(before, participant=each.participant_id, then=each.from_site_id))
    return Case(*earlier, default=F("participant__site"), output_field=IntegerField())


def standing_transfers(study: Study) -> QuerySet[Transfer]:
    """Oldest first."""
    found = Transfer.objects.filter(participant__study=study, undone_at=None)
    return found.select_related("participant", "from_site", "to_site").order_by("pk")


def departures(actor: Actor, study: Study, right: Right = Right.VIEW_RECORDS) -> QuerySet[Transfer]:
    """The transfers away from the actor's sites. Each lets them read the record up to it, and no further."""
    return standing_transfers(study).filter(from_site__in=sites_of(actor, study, right))


def code_when_leaving(transfer: Transfer) -> str:
    """The code that the former site knows them by. It uses prefetched rows."""
    participant = transfer.participant
    later = [each for each in participant.former_codes.all() if each.replaced_at > transfer.entered_at]
    return min(later, key=lambda each: each.pk).code if later else participant.code


def entries_before(transfer: Transfer) -> int:
    """How long the participant's audit chain was once the transfer's own row had been recorded."""
    chain = Entry.objects.filter(chain=chain_name(participant_id=transfer.participant_id))
    return chain.filter(subject="transfer", subject_id=transfer.pk).earliest("number").number
