"""Agreement on the NYHA class, as a page and as a table to download."""

from collections.abc import Iterator
from io import StringIO

from django import forms
from django.http import HttpResponse

from epro.corelab.agreement import StudyAgreement, study_agreement
from epro.corelab.assignment import blinded_questionnaires
from epro.corelab.models import CLASSES
from epro.errors import Refused
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.base.site_filter import SiteFilter
from epro.portal.setup.questionnaires import attachment
from epro.statistics.agreement import Agreement
from epro.statistics.statement import Statement
from epro.studies.access import Right
from epro.tables.writing import write_csv

_COLUMNS = [
    *("comparison", "rows", "columns", "n", "exact", "exact_low", "exact_high", "weighted_kappa", "bias"),
    *(f"row{row}_column{column}" for row in CLASSES for column in CLASSES),
    *("statement", "sites", "flagged_interviews"),
]


class Filters(SiteFilter):
    flagged = forms.ChoiceField(
        label="Flagged interviews", required=False, choices=[("", "Included"), ("out", "Left out")]
    )

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope, Right.VIEW_TOTALS)

    @property
    def without_flagged(self) -> bool:
        return self.is_valid() and bool(self.cleaned_data["flagged"])


def _found(scope: StudyScope, filters: Filters) -> StudyAgreement:
    return study_agreement(scope.actor, scope.study, filters.sites, without_flagged=filters.without_flagged)


@study_page(Right.VIEW_TOTALS)
def page(scope: StudyScope) -> HttpResponse:
    filters = Filters(scope)
    context = {
        "title": "Agreement on the NYHA class",
        "filters": filters,
        "found": _found(scope, filters),
        "classes": list(CLASSES.values()),
        "has_interview": blinded_questionnaires().filter(study=scope.study).exists(),
    }
    return scope.render("portal/agreement/page.html", context)


@study_page(Right.VIEW_TOTALS)
def download(scope: StudyScope) -> HttpResponse:
    filters = Filters(scope)
    if not filters.is_valid():
        raise Refused("That site or option is not on offer. Choose again on the agreement page.")
    about: dict[str, object] = {
        "sites": " ".join(site.code for site in filters.sites),
        "flagged_interviews": "left out" if filters.without_flagged else "included",
    }
    text = StringIO()
    rows = (row | about for row in _rows(_found(scope, filters)))
    write_csv(text, _COLUMNS, ([row.get(column) for column in _COLUMNS] for row in rows))
    content = text.getvalue().encode("utf-8-sig")
    return attachment(content, f"{scope.study.code}-agreement.csv", "text/csv; charset=utf-8")


def _rows(found: StudyAgreement) -> Iterator[dict[str, object]]:
    for section in found.sections:
        for each in section.comparisons:
            pair = {"comparison": section.key, "rows": each.rows, "columns": each.columns}
            yield {**pair, "n": each.result.n, **_figures(each.result)}


def _figures(result: Agreement | Statement) -> dict[str, object]:
    if isinstance(result, Statement):
        return {"statement": result.why}
    figures: dict[str, object] = {
        f"row{row}_column{column}": result.counts[row - 1][column - 1]
        for row in CLASSES
        for column in CLASSES
    }
    if isinstance(result.kappa, Statement):
        figures["statement"] = result.kappa.why
    else:
        figures["weighted_kappa"] = result.kappa
    return figures | {name: getattr(result, name) for name in ("exact", "exact_low", "exact_high", "bias")}
