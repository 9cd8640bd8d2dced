"""The form for a questionnaire's measurement report."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.utils.text import capfirst

from epro.analysis.anchors import PGIC, PGIS
from epro.analysis.groupings import groupings_of
from epro.analysis.measurement.choices import DIF_BY, FIRST, default_occasion
from epro.analysis.occasions import BASELINE, Occasion, occasions_of
from epro.instruments.definition import Definition
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.statistics.analyses import analysis_page
from epro.studies.access import Right, sites_of
from epro.studies.questionnaires import definitions_of

_INTRO = (
    "How well a questionnaire measures in this study: its items and scales, retest reliability, validity, "
    "and whether its items work alike everywhere. The report names no participant and no treatment arm."
)


class MeasurementForm(forms.Form):
    def __init__(self, scope: StudyScope, definitions: dict[str, Definition], instrument: str) -> None:
        super().__init__(scope.posted, label_suffix="")
        self.instrument, self.questionnaires = instrument, list(definitions.values())
        occasions = occasions_of(scope.study, instrument)
        options = [(each.key, _label(each, definitions[instrument])) for each in occasions]
        self.fields["occasion"] = forms.ChoiceField(
            label="Occasion",
            help_text="Everything but the retest uses one form, or one diary week, of each participant.",
            choices=[*options, (FIRST.key, FIRST.label)],
            initial=default_occasion(scope.study, occasions),
        )
        if definitions[instrument].scores:
            self._add_retest(options, set(definitions) - {instrument})
            self.fields["dif_by"] = forms.ChoiceField(
                label="Compare how the items work by",
                help_text="Differential item functioning: do people with equal scores answer alike?",
                choices=[
                    *((each, each.capitalize()) for each in DIF_BY),
                    *(
                        (key, capfirst(each.label))
                        for key, each in groupings_of(scope.study.protocol).items()
                    ),
                ],
                initial="site",
            )
        sites = sites_of(scope.actor, scope.study, Right.VIEW_TOTALS).order_by("code")
        if len(sites) > 1:
            self.fields["sites"] = forms.MultipleChoiceField(
                label="Sites",
                help_text="Leave them all clear for every site.",
                choices=[(site.code, f"{site.code} {site.name}") for site in sites],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _add_retest(self, options: list[tuple[str, str]], others: set[str]) -> None:
        for name, label in (("retest_first", "Retest from"), ("retest_second", "Retest to")):
            self.fields[name] = forms.ChoiceField(
                label=label, choices=[("", "Pick the closest pair for me"), *options], required=False
            )
        if anchors := [each for each in (PGIS, PGIC) if each.instrument in others]:
            unchanged = [(each.instrument, f"Those whose {each.label} shows no change") for each in anchors]
            self.fields["stable"] = forms.ChoiceField(
                label="Retest among", choices=[("", "Everyone"), *unchanged], required=False
            )

    def parameters(self) -> dict[str, Any]:
        return {"instrument": self.instrument} | self.cleaned_data


def _label(occasion: Occasion, definition: Definition) -> str:
    """Baseline is a rule, and a visit is often called the same."""
    if occasion.key != BASELINE:
        return occasion.label
    return f"Baseline ({'the 7 days' if definition.diary else 'the last form on or'} before Day 1)"


@study_page(Right.VIEW_TOTALS)
def measurement(scope: StudyScope) -> HttpResponse:
    leading_first = sorted(
        definitions_of(scope.study).values(),
        key=lambda each: (not each.first_in_visit, not each.diary, not each.scores, len(each.items) == 1),
    )
    definitions, title = {each.id: each for each in leading_first}, "Measurement report"
    if not definitions:
        why = "This study has no questionnaire yet. Add one to its protocol first."
        return scope.render("portal/problem.html", {"title": title, "why": why})
    instrument = scope.request.GET.get("instrument") or next(iter(definitions))
    if instrument not in definitions:
        raise Http404
    form = MeasurementForm(scope, definitions, instrument)
    template = "portal/analyses/measurement.html"
    return analysis_page(scope, "measurement", form, title=title, intro=_INTRO, template=template)
