"""What one export covers. Everything that reads for it asks here."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.models import FreeText
from epro.errors import NotAllowed
from epro.exports.filters import EVERYTHING, Filters
from epro.instruments.definition import Definition
from epro.studies.access import Right, rights_of, sites_of
from epro.studies.models import Participant, Site, Study, WordingPack

WITHHELD = "withheld"
ERASED = "erased"


@dataclass(frozen=True)
class Scope:
    actor: Actor
    now: datetime
    study: Study
    sites: dict[int, Site]
    # The right is held over the whole study, rather than site by site.
    whole_study: bool
    # Every version of each instrument, oldest first.
    definitions: dict[str, list[Definition]]
    packs: dict[int, WordingPack]
    filters: Filters = EVERYTHING

    @property
    def cut(self) -> datetime:
        """The moment that the export describes."""
        return self.filters.as_of or self.now

    @property
    def free_text(self) -> bool:
        return self.study.protocol.export_free_text

    def participants(self) -> QuerySet[Participant]:
        return Participant.objects.filter(site__in=list(self.sites))

    def texts(self, ids: Iterable[int]) -> dict[int, str]:
        """Text answers and reasons as they may be exported. Never pass the id of a name or an address."""
        if not self.free_text:
            return dict.fromkeys(ids, WITHHELD)
        rows = FreeText.objects.in_bulk(set(ids))
        return {pk: ERASED if row.erased_at else row.text for pk, row in rows.items()}


def scope_of(actor: Actor, now: datetime, study: Study, filters: Filters = EVERYTHING) -> Scope:
    study = Study.objects.select_related("protocol_version").get(pk=study.pk)
    sites = {site.pk: site for site in sites_of(actor, study, Right.EXPORT)}
    whole_study = Right.EXPORT in rights_of(actor, study)
    if not (sites or whole_study):
        raise NotAllowed("Your role does not allow exports from this study.")
    definitions: dict[str, list[Definition]] = {}
    for questionnaire in study.questionnaires.order_by("instrument", "version"):
        definitions.setdefault(questionnaire.instrument, []).append(questionnaire.definition)
    packs = (
        WordingPack.objects.filter(questionnaire__study=study, approved_at__isnull=False)
        .select_related("questionnaire")
        .order_by("questionnaire__instrument", "questionnaire__version", "language", "version")
    )
    return Scope(
        actor, now, study, sites, whole_study, definitions, {pack.pk: pack for pack in packs}, filters
    )
