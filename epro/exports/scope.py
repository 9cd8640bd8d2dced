"""What one export covers. Everything that reads for it asks here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from django.db.models import Q, QuerySet

from epro.audit.actors import Actor
from epro.audit.models import FreeText
from epro.audit.trail import chain_name
from epro.corelab.agreement import graders_in_order
from epro.exports.data_cut import lengths_at
from epro.exports.filters import EVERYTHING, Filters
from epro.exports.moves import Moves, moves_since
from epro.exports.record_stream.as_of import Undo, relate
from epro.exports.request_checks import checked_filters, may_export_grades
from epro.instruments.definition import Definition
from epro.responses.models import Response
from epro.schedule.details import Detail
from epro.studies.access import Right, rights_of, sites_of
from epro.studies.models import Participant, Site, Study, WordingPack
from epro.studies.questionnaires import is_blinded
from epro.studies.reader import Reader, reader_of

WITHHELD = "withheld"
ERASED = "erased"


@dataclass(frozen=True)
class Scope:
    """The study, its sites and its wording are as they stood at the cut. What may be seen is today's."""

    actor: Actor
    now: datetime
    study: Study
    sites: dict[int, Site]
    # The right is held over the whole study, rather than site by site, and no filter leaves a site out.
    whole_study: bool
    # Every version of each instrument, oldest first.
    definitions: dict[str, list[Definition]]
    packs: dict[int, WordingPack]
    filters: Filters = EVERYTHING
    free_text: bool = False
    # The ids of the sites at which the arm may be seen.
    arm_sites: frozenset[int] = frozenset()
    # With a data cut: by chain, how many entries are inside it.
    lengths: Mapping[str, int] | None = None
    single_grades: bool = False
    blinded_answers: bool = False
    # Also those that are not exported, since a participant can have come from one.
    every_site: dict[int, Site] = field(default_factory=dict)
    # The ids of the sites at which the right is held, whatever the filters.
    allowed_sites: frozenset[int] = frozenset()
    moves: Moves = field(default_factory=Moves)
    # The keys of the details that today's protocol calls identifying.
    identifying: frozenset[str] = frozenset()

    @cached_property
    def details(self) -> list[Detail]:
        """The coded ones."""
        declared = self.study.protocol.details
        return [each for each in declared if not each.identifying and each.key not in self.identifying]

    @cached_property
    def reader(self) -> Reader:
        """A file leaves the site, so it holds no identity, whoever asked for it."""
        return Reader(
            arm_sites=self.arm_sites,
            blinded_answers=self.blinded_answers,
            single_grades=self.single_grades,
            exported_text=self.free_text,
        )

    @property
    def interviews(self) -> list[str]:
        """The instruments that the core lab grades."""
        return [key for key, versions in self.definitions.items() if is_blinded(versions[-1])]

    @cached_property
    def graders(self) -> dict[int, str]:
        """By staff id, with the numbers that the agreement page gives them."""
        return {pk: f"G{number}" for number, pk in enumerate(graders_in_order(self.study), 1)}

    @property
    def cut(self) -> datetime:
        """The moment that the export describes."""
        return self.filters.as_of or self.now

    def participants(self) -> QuerySet[Participant]:
        """Who is in the export. Their values are today's: the records have those of the cut."""
        here = Q(site__in=list(self.sites))
        if self.lengths is None:
            return Participant.objects.filter(here)
        theirs = Participant.objects.filter(here | Q(pk__in=self.moves.left)).exclude(
            pk__in=self.moves.absent
        )
        ids = theirs.values_list("pk", flat=True)
        return theirs.exclude(pk__in=[pk for pk in ids if chain_name(participant_id=pk) not in self.lengths])

    def texts(self, ids: Iterable[int]) -> dict[int, str]:
        """Text answers and reasons as they may be exported. Never pass the id of a name or an address."""
        if not self.free_text:
            return dict.fromkeys(ids, WITHHELD)
        rows = FreeText.objects.in_bulk(set(ids))
        return {pk: ERASED if row.erased_at else row.text for pk, row in rows.items()}


def scope_of(
    actor: Actor, now: datetime, study: Study, filters: Filters = EVERYTHING, right: Right = Right.EXPORT
) -> Scope:
    today = Study.objects.select_related("protocol_version").get(pk=study.pk)
    filters = checked_filters(actor, now, today, filters, right)
    lengths = lengths_at(today, filters.as_of) if filters.as_of else None
    undo = Undo(lengths, [chain_name(today.pk)])
    [study] = undo.instances(Study.objects.filter(pk=today.pk))
    for version in undo.instances(today.protocol_versions.filter(pk__in=[study.protocol_version_id])):
        relate(study, protocol_version=version)
    allowed = dict(sites_of(actor, today, right).values_list("pk", "code"))
    whole_study = right in rights_of(actor, today) and not filters.sites
    chosen = {pk for pk, code in allowed.items() if not filters.sites or code in filters.sites}
    every_site = {
        site.pk: site for site in sorted(undo.instances(today.sites.all()), key=lambda site: site.code)
    }
    # A site that has been removed since is still in a cut of the whole study.
    sites = {
        pk: site for pk, site in every_site.items() if (whole_study or pk in chosen) and not site.removed_at
    }
    moves = Moves()
    if lengths is not None:
        moves = moves_since(today, lengths, sites, allowed)
        lengths |= moves.lengths
    definitions, packs = _questionnaires(today, filters, undo, lengths)
    reader = reader_of(actor, today)
    return Scope(
        actor=actor,
        now=now,
        study=study,
        sites=sites,
        whole_study=whole_study,
        definitions=definitions,
        packs=packs,
        filters=filters,
        free_text=today.protocol.export_free_text,
        arm_sites=reader.arm_sites,
        lengths=lengths,
        single_grades=may_export_grades(actor, today),
        blinded_answers=reader.blinded_answers,
        every_site=every_site,
        allowed_sites=frozenset(allowed),
        moves=moves,
        identifying=frozenset(each.key for each in today.protocol.details if each.identifying),
    )


def _questionnaires(
    study: Study, filters: Filters, undo: Undo, lengths: Mapping[str, int] | None
) -> tuple[dict[str, list[Definition]], dict[int, WordingPack]]:
    versions = {
        each.pk: each
        for each in undo.instances(study.questionnaires.all())
        if filters.has_instrument(each.instrument)
    }
    definitions: dict[str, list[Definition]] = {}
    for each in sorted(versions.values(), key=lambda each: (each.instrument, each.version)):
        definitions.setdefault(each.instrument, []).append(each.definition)
    every = WordingPack.objects.filter(questionnaire__in=list(versions))
    packs = [pack for pack in undo.instances(every) if pack.approved_at]
    if filters.as_of:
        later = every.exclude(pk__in=[pack.pk for pack in packs])
        packs += later.filter(pk__in=_already_in_use(later, filters.as_of, lengths))
    for pack in packs:
        relate(pack, questionnaire=versions[pack.questionnaire_id])
    packs.sort(key=lambda p: (p.questionnaire.instrument, p.questionnaire.version, p.language, p.version))
    return definitions, {pack.pk: pack for pack in packs}


def _already_in_use(
    packs: QuerySet[WordingPack], as_of: datetime, lengths: Mapping[str, int] | None
) -> set[int]:
    """A form stamped just before the cut can have been given in a wording approved just after it."""
    used = set()
    for response in Response.objects.filter(pack__in=packs, started_at__lte=as_of):
        undo = Undo(lengths, [chain_name(participant_id=response.participant_id)])
        used |= {pack for _, pack in undo.rows(Response.objects.filter(pk=response.pk), ["pack_id"])}
    return used
