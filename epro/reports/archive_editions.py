"""The edition of an archive copy, which a participant's former site may have up to their transfer."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed, Refused
from epro.reports.archive_extent import Extent
from epro.reports.editions import Edition, edition_for
from epro.reports.paper_sizes import paper_for
from epro.reports.printing import require_printing
from epro.studies.access import Right, require
from epro.studies.changes import hold_participant
from epro.studies.models import Identity, Participant, Study, Transfer
from epro.studies.reader import Reader, reader_of


@dataclass(frozen=True, kw_only=True)
class FormerEdition(Edition):
    """Its participant is as they stood before the transfer: the site, code, status and addresses."""

    extent: Extent

    @cached_property
    def reader(self) -> Reader:
        """The trail judges an entry by the participant's present site, so that site counts as this one."""
        own = super().reader
        present = frozenset(Participant.objects.filter(pk=self.participant.pk).values_list("site", flat=True))
        return replace(
            own,
            identity_sites=own.identity_sites and own.identity_sites | present,
            arm_sites=own.arm_sites and own.arm_sites | present,
        )

    def record(self, action: str, details: dict[str, Any]) -> None:
        participant = Participant.objects.get(pk=self.participant.pk)
        with recording(
            actor=self.actor, now=self.now, study_id=participant.study_id, participant_id=participant.pk
        ) as trail:
            hold_participant(participant)
            require(self.actor, Right.VIEW_RECORDS, participant.study, self.participant.site)
            trail.event(action, details | {"site": self.participant.site.code})


def extent_of(edition: Edition) -> Extent:
    return edition.extent if isinstance(edition, FormerEdition) else Extent(edition.participant.pk)


def archive_edition(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    paper: str = "",
    with_identity: bool = True,
    with_arm: bool = False,
    until: Transfer | None = None,
) -> Edition:
    """As `edition_for`. With `until`, it is the copy of the site that the participant left then."""
    asked: dict[str, Any] = {"paper": paper, "with_identity": with_identity, "with_arm": with_arm}
    if not until:
        return edition_for(actor=actor, now=now, participant=participant, **asked)
    transfer = Transfer.objects.select_related("from_site", "to_site").get(pk=until.pk)
    participant = Participant.objects.select_related("study__protocol_version").get(pk=participant.pk)
    study, site = participant.study, transfer.from_site
    require(actor, Right.VIEW_RECORDS, study, site)
    if transfer.undone_at or transfer.participant_id != participant.pk:
        raise Refused("That transfer was undone, or is not this participant's.")
    extent = Extent(participant.pk, transfer)
    extent.rows([participant])
    participant.site = site
    [participant.identity] = extent.rows(Identity.objects.filter(participant=participant))
    reader = reader_of(actor, study)
    if with_arm and not reader.sees_arm(participant):
        raise NotAllowed("You may not see the treatment arm at this site.")
    require_printing()
    return FormerEdition(
        actor,
        now,
        participant,
        paper_for(site, paper),
        with_identity=with_identity and reader.sees_identity(participant),
        with_arm=with_arm,
        blinded=not reader.blinded_answers
        or (actor.kind == "system" and study.status != Study.Status.LOCKED),
        extent=extent,
    )
