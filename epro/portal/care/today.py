"""The Today page, which is the site's worklist: whom to call, and why."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Count, QuerySet, Window
from django.http import Http404, HttpResponse

from epro.conduct import stuck_messages, worklist
from epro.conduct.weeks_at_risk import weeks_at_risk
from epro.instruments.definition import Definition
from epro.portal.base.guards import study_page
from epro.portal.base.pagination import PAGE_SIZE
from epro.portal.base.scopes import StudyScope
from epro.portal.base.site_filter import SiteFilter
from epro.portal.care.alert_rows import with_firing_count, with_shown_label
from epro.reminders.addresses import route_of, why_unreachable
from epro.studies.access import Right
from epro.studies.models import Participant, Site, Study
from epro.studies.questionnaires import definitions_of

ROWS_AT_A_GLANCE = 8


@dataclass(frozen=True)
class Section:
    """Its cells are in portal/today/<key>.html."""

    key: str
    title: str
    about: str
    # A list or a query set, whose rows have a `participant_id`.
    find: Callable[[StudyScope, list[Site]], Any]
    despite_lock: bool = False
    # False for a section that many sites never need.
    counted_when_empty: bool = True

    @property
    def template(self) -> str:
        return f"portal/today/{self.key}.html"


SECTIONS = [
    Section(
        "alerts",
        "Open alerts",
        "Longest open first",
        lambda scope, sites: with_firing_count(with_shown_label(scope, worklist.open_alerts(sites))),
        despite_lock=True,
    ),
    Section(
        "reports",
        "Reported by patients",
        "Longest waiting first",
        lambda scope, sites: worklist.waiting_reports(sites),
        despite_lock=True,
        counted_when_empty=False,
    ),
    Section(
        "replies",
        "Replies to texts",
        "Longest waiting first",
        lambda scope, sites: worklist.waiting_replies(sites),
        despite_lock=True,
        counted_when_empty=False,
    ),
    Section(
        "weeks",
        "Diary weeks at risk",
        "At most one day to spare for a weekly score",
        lambda scope, sites: weeks_at_risk(scope.study, sites, scope.now),
    ),
    Section(
        "closing",
        "Windows closing",
        f"Within {worklist.CLOSING_WITHIN.days} days",
        lambda scope, sites: worklist.windows_closing(sites, scope.now),
    ),
    Section(
        "missed",
        "Missed, with no reason",
        "By participant, latest first",
        lambda scope, sites: worklist.missed_without_reason(sites, scope.now),
    ),
    Section(
        "messages",
        "Undeliverable messages",
        "Listed until a message gets through",
        lambda scope, sites: worklist.undeliverable(sites),
    ),
    Section(
        "queries",
        "Open queries",
        "Waiting for the site's answer",
        lambda scope, sites: worklist.open_queries(sites),
    ),
]


@dataclass(frozen=True)
class Row:
    person: Participant
    item: Any
    definition: Definition | None
    # It is about a blinded interview that this reader must not read.
    withheld: bool = False
    event_name: str = ""

    # The rest are for a row whose item is a failed message.
    @property
    def unreachable(self) -> str:
        return why_unreachable(self.person)

    @property
    def readdressed(self) -> bool:
        route = route_of(self.person)
        return bool(route and route.address.pk != self.item.address_id)

    @property
    def needs_link(self) -> bool:
        """The address may well work, and nothing is on its way to it."""
        can_go = self.person.is_answering and not self.unreachable
        return can_go and not self.item.followed and bool(self.readdressed or self.item.our_fault)


def _sections(scope: StudyScope) -> list[Section]:
    return [each for each in SECTIONS if each.despite_lock or scope.study.status != Study.Status.LOCKED]


def _at_a_glance(items: Any) -> Page[Any]:
    """The first rows and their total, in one pass over the table instead of two."""
    paginator = Paginator(items, ROWS_AT_A_GLANCE)
    if not isinstance(items, QuerySet):
        return paginator.page(1)
    counted = items.annotate(total=Window(Count("*")))
    if grouped_by := counted.query.values_select:
        # Named tuples take no further field unless it is listed.
        counted = counted.values_list(*grouped_by, *counted.query.annotation_select, named=True)
    rows = list(counted[:ROWS_AT_A_GLANCE])
    paginator.count = rows[0].total if rows else 0
    return Page(rows, 1, paginator)


def _with_rows(
    scope: StudyScope, pages: list[tuple[Section, Page[Any]]]
) -> list[tuple[Section, Page[Any], list[Row]]]:
    people = (
        Participant.objects.select_related("preference", "identity__email", "identity__phone")
        .annotate(
            name=scope.reader.identity_column("name"),
            phone=scope.reader.identity_column("phone"),
        )
        .in_bulk({item.participant_id for _, page in pages for item in page})
    )
    definitions = definitions_of(scope.study)
    events = {each.key: each.name for each in scope.study.protocol.events}

    def row(item: Any) -> Row:
        instrument = getattr(getattr(item, "response", item), "instrument", "")
        definition = definitions.get(instrument)
        withheld = bool(definition and scope.reader.withholds(definition))
        event = getattr(item, "event", "")
        return Row(people[item.participant_id], item, definition, withheld, events.get(event, event))

    return [(section, page, [row(item) for item in page]) for section, page in pages]


def _stuck(scope: StudyScope, sites: list[Site]) -> dict[str, Any]:
    locked = scope.study.status == Study.Status.LOCKED
    return {
        "held_alerts": stuck_messages.held_alerts(sites),
        "held": [] if locked else stuck_messages.held_besides_alerts(sites),
        "unreached": stuck_messages.failed_to_staff(sites, scope.now, only_alerts=locked),
    }


@study_page(Right.MANAGE_PARTICIPANTS)
def today(scope: StudyScope) -> HttpResponse:
    filters = SiteFilter(scope, Right.MANAGE_PARTICIPANTS)
    pages = [(each, _at_a_glance(each.find(scope, filters.sites))) for each in _sections(scope)]
    stuck = _stuck(scope, filters.sites)
    context = {
        **stuck,
        "zone": filters.sites[0].time_zone if len(filters.sites) == 1 else "UTC",
        "title": "Today",
        "filters": filters,
        "sections": _with_rows(scope, pages),
        "has_work": any(page.paginator.count for _, page in pages) or any(stuck.values()),
        "has_participants": Participant.objects.filter(site__in=filters.sites).exists(),
    }
    return scope.render("portal/today.html", context)


@study_page(Right.MANAGE_PARTICIPANTS)
def whole_section(scope: StudyScope, section: str) -> HttpResponse:
    if not (found := next((each for each in SECTIONS if each.key == section), None)):
        raise Http404
    filters = SiteFilter(scope, Right.MANAGE_PARTICIPANTS)
    items = found.find(scope, filters.sites if found in _sections(scope) else [])
    page = Paginator(items, PAGE_SIZE).get_page(scope.request.GET.get("page"))
    [(_, _, rows)] = _with_rows(scope, [(found, page)])
    context = {"title": found.title, "filters": filters, "section": found, "page": page, "rows": rows}
    return scope.render("portal/today/all.html", context)
