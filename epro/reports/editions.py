"""What one reader's copy of a participant's documents may hold, and the record that it was made."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from epro.audit.actors import Actor
from epro.errors import NotAllowed
from epro.instruments.definition import Definition
from epro.reports.moments import moment
from epro.reports.paper_sizes import paper_for
from epro.reports.printing import require_printing
from epro.responses.withholding import is_blinded, rates_independently
from epro.studies.access import Right, require, rights_of
from epro.studies.changes import changing_participant
from epro.studies.identity import contact_of
from epro.studies.languages import language_name
from epro.studies.models import Participant, Study


@dataclass(frozen=True)
class Document:
    """Its name holds codes and dates, never identity."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Edition:
    actor: Actor
    now: datetime
    participant: Participant
    paper: str
    # The name, and all typed text.
    with_identity: bool
    with_arm: bool
    # Whether the answers to blinded interviews are left out.
    blinded: bool

    @property
    def name(self) -> str:
        return contact_of(self.participant).name if self.with_identity else ""

    def withholds(self, definition: Definition) -> bool:
        return self.blinded and is_blinded(definition)

    def heading(self) -> dict[str, Any]:
        participant = self.participant
        return {
            "participant": participant,
            "study": participant.study,
            "name": self.name,
            "language": language_name(participant.language),
            "made": moment(self.now, participant.site.time_zone),
            "edition": self,
        }

    def file_name(self, *parts: object, suffix: str = "pdf") -> str:
        participant = self.participant
        words = [participant.study.code, participant.code, *(parts or [participant.today(self.now)])]
        return "_".join(map(str, words if self.with_identity else [*words, "coded"])) + f".{suffix}"

    def record(self, action: str, details: dict[str, Any]) -> None:
        """Call this after printing: it locks the participant, and no patient should wait for a PDF."""
        with changing_participant(
            self.participant, actor=self.actor, now=self.now, right=Right.VIEW_RECORDS, despite_lock=True
        ) as trail:
            trail.event(action, details)


def edition_for(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    paper: str = "",
    with_identity: bool = True,
    with_arm: bool = False,
) -> Edition:
    """Identity is left out for an actor who may not see it. The arm must be asked for, by one who may."""
    participant = Participant.objects.select_related("site", "study__protocol_version").get(pk=participant.pk)
    study, site = participant.study, participant.site
    require(actor, Right.VIEW_RECORDS, study, site)
    rights = rights_of(actor, study, site)
    if with_arm and Right.SEE_ARM not in rights:
        raise NotAllowed("You may not see the treatment arm at this site.")
    require_printing()
    # Nobody can tell who will read a copy that a command makes.
    for_anyone = actor.kind == "system" and study.status != Study.Status.LOCKED
    return Edition(
        actor,
        now,
        participant,
        paper_for(site, paper),
        with_identity=with_identity and Right.SEE_IDENTITY in rights,
        with_arm=with_arm,
        blinded=rates_independently(actor, study) or for_anyone,
    )
