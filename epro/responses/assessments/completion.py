"""Completion counts: forms received against forms expected. The database counts, so few rows are read."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Count, F, FilteredRelation, Min, Q, QuerySet
from django.db.models.functions import Coalesce

from epro.instruments.definition import Definition, Item
from epro.responses.assessments.missed import NOT_COMPLETED, overdue
from epro.responses.models import Answer, Assessment, Response
from epro.studies.models import Site, Study, Transfer, WordingPack
from epro.studies.questionnaires import definitions_of
from epro.studies.site_history import site_column, standing_transfers

Status, Kind = Assessment.Status, Assessment.Kind
# With any other cause, the participant never had the whole window in which to answer.
_STILL_EXPECTED = ("", Assessment.Cause.VOIDED, *Assessment.STAFF_CAUSES)


def was_expected(status: str, cause: str) -> bool:
    return status == Status.COMPLETED or (status in NOT_COMPLETED and cause in _STILL_EXPECTED)


def _percent(part: int, whole: int) -> float | None:
    """To one decimal, and never 0 or 100 unless it is exactly that."""
    if not whole:
        return None
    percent = round(100 * part / whole, 1)
    return percent if part in (0, whole) else min(max(percent, 0.1), 99.9)


@dataclass
class Tally:
    completed: int = 0
    partial: int = 0
    missed: int = 0

    @property
    def expected(self) -> int:
        return self.completed + self.partial + self.missed

    @property
    def percent(self) -> float | None:
        return _percent(self.completed, self.expected)

    def add(self, status: str, count: int) -> None:
        if status == Status.COMPLETED:
            self.completed += count
        elif status in (Status.PARTIAL, Status.IN_PROGRESS):
            self.partial += count
        else:
            self.missed += count


@dataclass(frozen=True)
class Completion:
    total: Tally
    by_site: list[tuple[str, Tally]]
    by_visit: list[tuple[str, Tally]]
    by_instrument: list[tuple[str, Tally]]
    # Why expected forms were not completed, commonest first.
    reasons: list[tuple[str, int]]


def _given_at(
    rows: QuerySet[Any], sites: Collection[Site], moves: list[Transfer], *when: str
) -> QuerySet[Any]:
    """Those that are credited to `sites`, each with its site as `given_at`."""
    theirs = Q(participant__site__in=sites) | Q(participant__in={each.participant_id for each in moves})
    given_at = site_column(moves, *when) if moves else F("participant__site")
    credited: QuerySet[Any] = rows.filter(theirs).annotate(given_at=given_at)
    return credited.filter(given_at__in=[site.pk for site in sites]) if moves else credited


def _forms_at(study: Study, sites: Collection[Site]) -> QuerySet[Any]:
    """A form counts where it was answered or, if it was not, where the participant was when it fell due."""
    forms: QuerySet[Any] = Assessment.objects.all()
    if moves := list(standing_transfers(study)):
        forms = forms.alias(
            live=FilteredRelation("responses", condition=Q(responses__status__in=Response.LIVE)),
            day=Coalesce("live__answered_on", "due_on"),
            moment=Coalesce("live__started_at", "opens_at"),
        )
    return _given_at(forms, sites, moves, "day", "moment")


def completion_of(study: Study, sites: Collection[Site], now: datetime, instrument: str = "") -> Completion:
    expected = Q(status=Status.COMPLETED) | Q(status__in=NOT_COMPLETED, cause__in=_STILL_EXPECTED)
    forms = _forms_at(study, sites).filter(expected | overdue(now))
    if instrument:
        forms = forms.filter(instrument=instrument)
    groups = forms.values_list("given_at", "instrument", "kind", "visit", "label", "status", "cause")
    names = {key: each.short_name for key, each in definitions_of(study).items()}
    visits = {visit.key: visit.name for visit in study.protocol.visits}
    total, by_site = Tally(), {site.pk: Tally() for site in sites}
    by_visit: dict[tuple[str, str], Tally] = defaultdict(Tally)
    by_instrument: dict[str, Tally] = defaultdict(Tally)
    first_due: dict[tuple[str, str], date] = {}
    reasons: Counter[str] = Counter()
    for site, key, kind, visit, label, status, cause, count, due in groups.annotate(
        count=Count("pk"), due=Min("due_on")
    ):
        occasion = (kind, _occasion(kind, visits.get(visit, label)))
        first_due[occasion] = min(due, first_due.get(occasion, due))
        for tally in (total, by_site[site], by_visit[occasion], by_instrument[key]):
            tally.add(status, count)
        if status != Status.COMPLETED:
            reasons[Assessment.Cause(cause).label if cause else "No reason recorded"] += count
    places = {(Kind.VISIT.value, name): place for place, name in enumerate(visits.values())}
    in_order = sorted(
        by_visit,
        key=lambda each: (places.get(each, len(places)), Kind.values.index(each[0]), first_due[each]),
    )
    return Completion(
        total,
        [(str(site), by_site[site.pk]) for site in sites],
        [(each[1], by_visit[each]) for each in in_order],
        [(names[key], tally) for key, tally in sorted(by_instrument.items())],
        sorted(reasons.items(), key=lambda each: (-each[1], each[0])),
    )


def _occasion(kind: str, name: str) -> str:
    if kind == Kind.DIARY:
        return "Diary days"
    return "Unscheduled" if kind == Kind.UNSCHEDULED else name


@dataclass
class ItemTally:
    item: Item
    asked: int = 0
    declined: int = 0
    blank: int = 0

    @property
    def percent(self) -> float | None:
        return _percent(self.declined + self.blank, self.asked)


@dataclass(frozen=True)
class MissingAnswers:
    definition: Definition
    forms: int
    items: list[ItemTally]


def missing_answers(study: Study, sites: Collection[Site], instrument: str = "") -> list[MissingAnswers]:
    """For each version of a questionnaire, over its completed forms."""
    packs = WordingPack.objects.filter(questionnaire__study=study)
    if instrument:
        packs = packs.filter(questionnaire__instrument=instrument)
    version_of = dict(packs.values_list("pk", "questionnaire_id"))
    sent = Response.objects.filter(status=Response.Status.COMPLETED, pack__in=list(version_of))
    sent = _given_at(sent, sites, list(standing_transfers(study)), "answered_on", "started_at")
    forms: Counter[int] = Counter()
    for pack, count in sent.values_list("pack").annotate(count=Count("pk")):
        forms[version_of[pack]] += count
    # A completed form has a row for every item, so the answers that were given need not be read.
    gaps = Answer.objects.filter(~Q(status=Answer.Status.GIVEN), replaced_at=None, response__in=sent)
    counts: dict[int, Counter[tuple[str, str]]] = defaultdict(Counter)
    for pack, item, status, count in gaps.values_list("response__pack", "item", "status").annotate(
        count=Count("pk")
    ):
        counts[version_of[pack]][item, status] += count
    return [
        MissingAnswers(
            each.definition, forms[each.pk], _items(each.definition, forms[each.pk], counts[each.pk])
        )
        for each in study.questionnaires.order_by("instrument", "version")
        if forms[each.pk]
    ]


def _items(definition: Definition, forms: int, gaps: Mapping[tuple[str, str], int]) -> list[ItemTally]:
    return [
        ItemTally(
            item,
            asked=forms - gaps.get((item.key, Answer.Status.SKIPPED), 0),
            declined=gaps.get((item.key, Answer.Status.DECLINED), 0),
            blank=gaps.get((item.key, Answer.Status.BLANK), 0),
        )
        for item in definition.items
        if not item.optional
    ]
