"""The clinic list: who is coming on one day, and what they have answered."""

from datetime import date, timedelta

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpResponse

from epro.portal.base.fields import DateField
from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of
from epro.portal.base.scopes import StudyScope
from epro.portal.base.site_filter import SiteFilter
from epro.portal.clinic.rows import clinic_rows
from epro.reports.pdf import pdf_problem
from epro.schedule.days import local_date
from epro.studies.access import Right
from epro.studies.models import Occurrence, Participant, StatusChange

PAGE_SIZE = 100
_DAY = timedelta(days=1)


class DayFilter(SiteFilter):
    day = DateField(
        required=False, validators=[MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 1, 1))]
    )


@study_page(Right.VIEW_RECORDS)
def show_day(scope: StudyScope) -> HttpResponse:
    """With no day chosen each site shows its own today, which is not the same date everywhere."""
    filters = DayFilter(scope, Right.VIEW_RECORDS)
    events = [event for event in scope.study.protocol.events if event.marks == "appointment"]
    today = {site.pk: local_date(scope.now, site.time_zone) for site in filters.sites}
    days = {site: filters.cleaned_data["day"] or on for site, on in today.items()}
    booked = _on(days).filter(event__in=[event.key for event in events], cancelled_at=None)
    in_order = booked.select_related("participant__site").order_by(
        "participant__site__code", F("at").asc(nulls_last=True), "participant__code", "pk"
    )
    page = page_of(scope.request, in_order.exclude(_not_coming()), size=PAGE_SIZE)
    rows, dates = clinic_rows(scope, list(page)), sorted(set(days.values()))
    context = {
        "filters": filters,
        "events": events,
        "dates": dates,
        "is_today": days == today,
        # Where the sites' dates differ, neither step passes over a day of any site.
        "previous": dates and (dates[-1] - _DAY).isoformat(),
        "next": dates and (dates[0] + _DAY).isoformat(),
        "several_sites": len(days) > 1,
        "page": page,
        "rows": rows,
        "answered": sum(row.has_answered for row in rows),
        "scales": sorted({form.scale for row in rows for form in row.forms} - {""}),
        "not_coming": in_order.filter(_not_coming()),
        "pdf_problem": pdf_problem(),
    }
    return scope.render("portal/clinic/day.html", context)


def _on(days: dict[int, date]) -> QuerySet[Occurrence]:
    """`days` are by site."""
    wanted = Q(pk__in=[])
    for on in set(days.values()):
        wanted |= Q(on=on, participant__site__in=[site for site in days if days[site] == on])
    return Occurrence.objects.filter(wanted)


def _not_coming() -> Q:
    """Their participation has ended. They stay on the lists of the days before that."""
    ended_later = StatusChange.objects.filter(
        participant=OuterRef("participant"),
        status=OuterRef("participant__status"),
        undone_at=None,
        on__gt=OuterRef("on"),
    )
    return Q(participant__status__in=Participant.ENDED) & ~Q(Exists(ended_later))
