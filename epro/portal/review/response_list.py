"""The list of a study's responses, by where they stand in review."""

from django import forms
from django.db.models import Q
from django.http import HttpResponse

from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of, sorted_by
from epro.portal.base.scopes import StudyScope
from epro.responses.models import Response
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.questionnaires import definitions_of

UNREVIEWED = Q(status__in=Response.FINISHED, reviewed_at=None)
_SHOWN = {
    "": ("Not reviewed", UNREVIEWED),
    "reviewed": ("Reviewed", Q(status__in=Response.FINISHED, reviewed_at__isnull=False)),
    "corrected": ("Corrected", Q(corrected_at__isnull=False)),
    "closed": ("Closed without Send", Q(closed_without_send=True)),
    "voided": ("Voided", Q(status=Response.Status.VOIDED)),
    "all": ("All", Q()),
}
_COLUMNS = {"participant": "participant__code", "instrument": "instrument", "answered": "answered_on"}


class RecordFilters(forms.Form):
    """For rows that have a participant."""

    q = forms.CharField(label="Participant code", required=False, max_length=20, widget=forms.SearchInput)

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope.request.GET)
        self.scope = scope
        sites = sites_of(scope.actor, scope.study, Right.VIEW_RECORDS)
        self.fields["site"] = forms.ChoiceField(
            required=False, choices=[("", "All my sites"), *((site.code, str(site)) for site in sites)]
        )

    def whose(self) -> Q:
        """Matches nothing while a filter is wrong."""
        allowed = participants_of(self.scope.actor, self.scope.study, Right.VIEW_RECORDS)
        if not self.is_valid():
            return Q(pk__in=[])
        if site := self.cleaned_data["site"]:
            allowed = allowed.filter(site__code=site)
        return Q(participant__in=allowed.filter(code__icontains=self.cleaned_data["q"]))


@study_page(Right.VIEW_RECORDS)
def list_responses(scope: StudyScope) -> HttpResponse:
    names = {key: each.short_name for key, each in definitions_of(scope.study).items()}
    filters = RecordFilters(scope)
    filters.fields["instrument"] = forms.ChoiceField(
        label="Questionnaire", required=False, choices=[("", "Any"), *names.items()]
    )
    filters.fields["show"] = forms.ChoiceField(
        required=False, choices=[(key, label) for key, (label, _) in _SHOWN.items()]
    )
    rows = Response.objects.filter(filters.whose()).filter(_SHOWN[filters.cleaned_data.get("show", "")][1])
    if instrument := filters.cleaned_data.get("instrument"):
        rows = rows.filter(instrument=instrument)
    chosen = scope.request.GET.get("sort")
    rows, sort = sorted_by(scope.request, rows, _COLUMNS) if chosen else (rows.order_by("-pk"), "")
    # Fetched apart, so that the database sorts narrow rows and joins only one page of them.
    page = page_of(scope.request, rows.prefetch_related("participant__site", "assessment", "reviewed_by"))
    named = [(row, names.get(row.instrument, row.instrument)) for row in page]
    context = {"filters": filters, "page": page, "rows": named, "sort": sort}
    return scope.render("portal/review/responses.html", context)
