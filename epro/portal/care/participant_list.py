"""The list of a study's participants."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import Count, F, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce, Lower
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of, sorted_by
from epro.portal.base.scopes import StudyScope
from epro.portal.base.search_token import address_of_search, filters_in_address
from epro.responses.models import Assessment, Response
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.models import FormerCode, Participant
from epro.studies.reader import Reader
from epro.studies.site_history import departures

_COLUMNS: dict[str, Any] = {
    "code": "code",
    "name": Lower("name"),
    "site": "site__code",
    "status": "status",
    "cohort": "cohort",
    "enrolled": "enrolled_on",
    "day1": "day_one",
    "answered": "last_answered_on",
    "next": "next_opens_at",
    "missed": "missed",
}
Status = Participant.Status
_GROUPS = {"answering": Participant.ANSWERING, "ended": Participant.ENDED}
_IN_ORDER = (Status.SCREENING, Status.ACTIVE, Status.OFF_TREATMENT, Status.PAUSED, *Participant.ENDED)
_STATUSES = [
    ("", "Any status"),
    ("answering", "All who are answering"),
    ("ended", "All who have ended"),
    *((each.value, each.label) for each in _IN_ORDER),
]


class Filters(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=254, widget=forms.SearchInput)
    site = forms.ChoiceField(required=False)
    status = forms.ChoiceField(required=False, choices=_STATUSES)

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(filters_in_address(scope))
        sites = sites_of(scope.actor, scope.study, Right.VIEW_RECORDS)
        self.fields["site"] = forms.ChoiceField(
            required=False, choices=[("", "All my sites"), *((site.code, str(site)) for site in sites)]
        )
        if cohorts := scope.study.protocol.cohorts:
            choices = [("", "Any cohort"), *((each, each) for each in cohorts)]
            self.fields["cohort"] = forms.ChoiceField(required=False, choices=choices)
        named = scope.reader.identity_sites
        self.fields["q"].widget.attrs["placeholder"] = "Code, name, e-mail or phone" if named else "Code"


@study_page(Right.VIEW_RECORDS)
def list_participants(scope: StudyScope) -> HttpResponse:
    if scope.posted is not None:
        return redirect(address_of_search(scope, scope.posted))
    everyone = participants_of(scope.actor, scope.study, Right.VIEW_RECORDS)
    filters = Filters(scope)
    found = (
        everyone.filter(_matching(filters.cleaned_data, scope.reader))
        if filters.is_valid()
        else everyone.none()
    )
    columns = _derived_columns(scope.reader, scope.now)
    rows, sort = sorted_by(scope.request, found.alias(**columns), _COLUMNS)
    # The page is picked first, or the database would work out every column of every row that it skips.
    page = page_of(scope.request, rows.only("pk"))
    ids = [each.pk for each in page]
    shown = Participant.objects.annotate(**columns).select_related("site").in_bulk(ids)
    page.object_list = [shown[pk] for pk in ids]
    has_departures = departures(scope.actor, scope.study).exists()
    listing = {"filters": filters, "page": page, "sort": sort, "has_departures": has_departures}
    return scope.render("portal/participants.html", listing)


def _matching(wanted: dict[str, str], reader: Reader) -> Q:
    match = Q()
    for word in wanted["q"].split():
        former = FormerCode.objects.filter(code__icontains=word).values("participant")
        match &= Q(code__icontains=word) | Q(pk__in=former) | reader.identity_search(word)
    if wanted["site"]:
        match &= Q(site__code=wanted["site"])
    if wanted["status"]:
        match &= Q(status__in=_GROUPS.get(wanted["status"], [wanted["status"]]))
    if wanted.get("cohort"):
        match &= Q(cohort=wanted["cohort"])
    return match


def _derived_columns(reader: Reader, now: datetime) -> dict[str, Any]:
    theirs = Assessment.objects.filter(participant=OuterRef("pk"))
    coming = theirs.filter(status__in=Assessment.PENDING, closes_at__gt=now).filter(
        closes_at__gt=F("opens_at")
    )
    missed = theirs.filter(status=Assessment.Status.MISSED).values("participant").annotate(count=Count("pk"))
    answered = Response.objects.filter(participant=OuterRef("pk"), status=Response.Status.COMPLETED)
    return {
        "name": reader.identity_column("name"),
        "last_answered_on": Subquery(answered.order_by("-answered_on").values("answered_on")[:1]),
        "next_opens_at": Subquery(coming.order_by("opens_at").values("opens_at")[:1]),
        "missed": Coalesce(Subquery(missed.values("count")), 0),
    }
