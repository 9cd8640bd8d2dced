"""Whose site has changed since a data cut, and so who belongs in a cut of some sites."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.audit.undo import Undo
from epro.studies.models import Participant, Study, Transfer
from epro.studies.site_history import is_before


@dataclass(frozen=True)
class Moves:
    """Each holds ids of participants."""

    # They were at one of the export's sites, and are elsewhere now.
    left: frozenset[int] = frozenset()
    # They were elsewhere, wherever they are now.
    absent: frozenset[int] = frozenset()
    # The site that they left, where that is the only one at which the exporter may see them.
    seen_at: Mapping[int, int] = field(default_factory=dict)
    # By chain, where the cut must end sooner for that reason.
    lengths: Mapping[str, int] = field(default_factory=dict)


def moves_since(
    study: Study, lengths: Mapping[str, int], chosen: Collection[int], allowed: Collection[int]
) -> Moves:
    """`chosen` are the export's sites, and `allowed` all those at which the exporter has the right."""
    changes = Entry.objects.filter(study_id=study.pk, subject="participant", old__contains='"site_id"')
    then: dict[int, int] = {}
    for entry in changes.order_by("number"):
        if entry.subject_id and entry.number > lengths.get(entry.chain, 0):
            then.setdefault(entry.subject_id, json.loads(entry.old)["site_id"])
    left, seen_at, shorter = set(), {}, {}
    for participant in Participant.objects.filter(pk__in=[pk for pk in then if then[pk] in chosen]):
        pk, chain = participant.pk, chain_name(participant_id=participant.pk)
        if participant.site_id in allowed:
            left.add(pk)
        # A site that was entered by mistake has no transfer, and keeps nothing.
        elif chain in lengths and (transfer := _departure(participant, then[pk], lengths)):
            left.add(pk)
            seen_at[pk] = then[pk]
            shorter[chain] = _length_until(participant, transfer, lengths[chain])
    return Moves(frozenset(left), frozenset(then.keys() - left), seen_at, shorter)


def _departure(participant: Participant, site_id: int, lengths: Mapping[str, int]) -> Transfer | None:
    later = Undo(lengths, [chain_name(participant_id=participant.pk)]).added["transfer"]
    return (
        participant.transfers.filter(pk__in=later, from_site=site_id, undone_at=None).order_by("pk").first()
    )


def _length_until(participant: Participant, transfer: Transfer, length: int) -> int:
    """A transfer can be entered late. What was answered meanwhile belongs to the new site."""
    answered = participant.responses.values_list("pk", "answered_on", "started_at")
    theirs = [pk for pk, on, at in answered if not is_before(participant, transfer, on, at)]
    entries = Entry.objects.filter(chain=chain_name(participant_id=participant.pk), number__lte=length)
    first = entries.filter(subject="response", subject_id__in=theirs).order_by("number").first()
    if not first:
        return length
    # Not in the middle of the change that began that response.
    before = entries.filter(number__lt=first.number).exclude(at=first.at, subject="assessment")
    return before.latest("number").number
