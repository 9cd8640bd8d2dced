"""What one reader's copy of a participant's documents may hold, and the record that it was made."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from epro.audit.actors import Actor
from epro.display.moments import moment
from epro.errors import NotAllowed
from epro.instruments.definition import Definition
from epro.reports.paper_sizes import paper_for
from epro.reports.printing import require_printing
from epro.studies.access import Right, require
from epro.studies.changes import changing_participant
from epro.studies.languages import language_name
from epro.studies.models import Participant, Study
from epro.studies.reader import Reader, reader_of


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
    def reader(self) -> Reader:
        """With no single grades, because the copy stays at the site, whoever makes it."""
        site, nowhere = frozenset([self.participant.site_id]), frozenset[int]()
        return Reader(
            identity_sites=site if self.with_identity else nowhere,
            arm_sites=site if self.with_arm else nowhere,
            blinded_answers=not self.blinded,
            study_text=True,
        )

    @property
    def name(self) -> str:
        return contact.name if (contact := self.reader.contact(self.participant)) else ""

    def withholds(self, definition: Definition) -> bool:
        return self.reader.withholds(definition)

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
    reader = reader_of(actor, study)
    if with_arm and not reader.sees_arm(participant):
        raise NotAllowed("You may not see the treatment arm at this site.")
    require_printing()
    # Nobody can tell who will read a copy that a command makes.
    for_anyone = actor.kind == "system" and study.status != Study.Status.LOCKED
    return Edition(
        actor,
        now,
        participant,
        paper_for(site, paper),
        with_identity=with_identity and reader.sees_identity(participant),
        with_arm=with_arm,
        blinded=not reader.blinded_answers or for_anyone,
    )
