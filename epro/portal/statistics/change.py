"""The form for a change report: first the questionnaire, by link, and then its options."""

from django import forms
from django.http import Http404, HttpResponse

from epro.analysis.change.choices import Parameters, scores_followed, visits_of
from epro.analysis.change.leaving_out import items_behind
from epro.instruments.definition import Definition
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.statistics.analyses import analysis_page
from epro.studies.access import Right, sites_of
from epro.studies.questionnaires import definitions_of

TITLE = "Change report"
INTRO = (
    "How scores have changed since baseline, with responders and sensitivity views. "
    "It is descriptive, and not the trial's statistical analysis."
)


class ChangeForm(forms.Form):
    def __init__(self, scope: StudyScope, offered: list[Definition], definition: Definition) -> None:
        super().__init__(scope.posted, initial={"score": definition.headline})
        self.questionnaires, self.instrument, self.definition = offered, definition.id, definition
        scores = scores_followed(definition)
        self.fields["score"] = forms.ChoiceField(
            choices=[(name, each.label) for name, each in scores.items()]
        )
        if definition.at_baseline:
            self._offer_visits(scope)
            scored = {key for name in scores for key in items_behind(definition, name)}
            items = [
                (each.key, f"{each.key}: {each.topic}") for each in definition.items if each.key in scored
            ]
            if len(items) > 1:
                hint = "The result without it is shown beside the main result."
                self._offer("leave_out", "Item to leave out", "None", items, hint)
        sites = list(sites_of(scope.actor, scope.study, Right.VIEW_TOTALS).order_by("code"))
        if len(sites) > 1:
            self.fields["sites"] = forms.MultipleChoiceField(
                required=False,
                choices=[(site.code, str(site)) for site in sites],
                widget=forms.CheckboxSelectMultiple,
                help_text="Leave them all clear for every site.",
            )
        arms = scope.study.protocol.arms
        if arms and {site.pk for site in sites} & scope.reader.arm_sites:
            choices = [(arm, f"Yes, with {arm} as the control") for arm in arms]
            self._offer(
                "control", "Compare the arms", "No", choices, "This unblinds whoever reads the report."
            )

    def _offer_visits(self, scope: StudyScope) -> None:
        # A repeat that counts from enrolment has no fixed place against Day 1.
        visits = [
            (each.key, each.label)
            for each in visits_of(scope.study, self.definition.id)
            if each.order > 0 or (each.key.startswith("repeat:") and not each.key.endswith(":1"))
        ]
        label = f"{'Week' if self.definition.diary else 'Visit'} of main interest"
        hint = "For the change groups, the PGIC and the sensitivity views."
        self._offer("visit", label, "The latest with enough scores", visits, hint)

    def _offer(self, name: str, label: str, default: str, choices: list[tuple[str, str]], hint: str) -> None:
        self.fields[name] = forms.ChoiceField(
            label=label, required=False, choices=[("", default), *choices], help_text=hint
        )

    def parameters(self) -> Parameters:
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        return {
            "instrument": self.definition.id,
            **chosen,
            **({"by_arm": True} if "control" in chosen else {}),
        }


@study_page(Right.VIEW_TOTALS)
def change(scope: StudyScope) -> HttpResponse:
    offered = [each for each in definitions_of(scope.study).values() if scores_followed(each)]
    offered.sort(key=lambda each: (not each.first_in_visit, not each.diary, len(each.items) == 1))
    if not offered:
        why = "This study has no questionnaire with a score yet. Add one to its protocol first."
        return scope.render("portal/problem.html", {"title": TITLE, "why": why})
    wanted = scope.request.GET.get("instrument", offered[0].id)
    definition = next((each for each in offered if each.id == wanted), None)
    if not definition:
        raise Http404
    form = ChangeForm(scope, offered, definition)
    return analysis_page(
        scope, "change", form, title=TITLE, intro=INTRO, template="portal/analyses/measurement.html"
    )
