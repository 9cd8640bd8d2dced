"""Pages for the codes and settings of a study's SDTM and ADaM exports."""

from collections.abc import Mapping
from functools import partial

from django import forms
from django.http import Http404, HttpResponse

from epro.exports.cdisc.choices import (
    SCORES,
    ScoresInQs,
    choices_of,
    choose,
    problem_with,
    require_chooser,
    versions_of,
)
from epro.exports.cdisc.codes import CDISC_VALUES, Term, category_setting, terms_of
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.studies.access import Right

sponsor_page = study_page(Right.EXPORT, whole_study=True)


class ScoresForm(forms.Form):
    scores = forms.ChoiceField(
        label="Where scores go",
        choices=ScoresInQs.choices,
        widget=forms.RadioSelect,
        help_text="Imputed and weekly scores are only ever in ADQS.",
    )
    reason = ReasonField(required=False)


class CodesForm(forms.Form):
    """Each field is named after its setting. One left at its default is stored as no choice."""

    reason = ReasonField(required=False)

    def __init__(self, scope: StudyScope, terms: list[Term], defaults: list[Term]) -> None:
        super().__init__(scope.posted, initial=_by_setting(terms))
        self._defaults = _by_setting(defaults)
        category = category_setting(terms[0].place[0])
        labels = {category: "Category (QSCAT)"}
        for term in terms:
            labels[term.setting("QSTESTCD")] = f"QSTESTCD of {term.topic}"
            labels[term.setting("QSTEST")] = f"QSTEST of {term.topic}"
        for setting, label in labels.items():
            self.fields[setting] = forms.CharField(
                label=label,
                required=False,
                validators=[partial(_check, setting)],
                widget=forms.TextInput({"placeholder": self._defaults[setting], "spellcheck": "false"}),
            )
        self.category = self[category]
        self.rows = [(term, self[term.setting("QSTESTCD")], self[term.setting("QSTEST")]) for term in terms]

    def clean(self) -> Cleaned:
        typed = self.cleaned_data
        return {name: "" if value == self._defaults.get(name) else value for name, value in typed.items()}


def _check(setting: str, value: str) -> None:
    if problem := problem_with(setting, value):
        raise forms.ValidationError(problem)


def _by_setting(terms: list[Term]) -> dict[str, str]:
    return {
        category_setting(terms[0].place[0]): terms[0].category,
        **{term.setting("QSTESTCD"): term.code for term in terms},
        **{term.setting("QSTEST"): term.name for term in terms},
    }


def _save(scope: StudyScope, data: Cleaned) -> str:
    values = {name: value for name, value in data.items() if name != "reason"}
    choose(actor=scope.actor, now=scope.now, study=scope.study, values=values, reason=data["reason"])
    return scope.study_url("submission")


def _chosen_for(instrument: str, chosen: Mapping[str, str]) -> dict[str, str]:
    return {setting: value for setting, value in chosen.items() if setting.startswith(f"{instrument}.")}


@sponsor_page
def show_submission(scope: StudyScope) -> HttpResponse:
    require_chooser(scope.actor, scope.study)
    versions, chosen = versions_of(scope.study), choices_of(scope.study)
    terms = terms_of(versions, chosen).values()
    rows = [
        (each[-1], own, len(_chosen_for(instrument, chosen)))
        for instrument, each in versions.items()
        if (own := [term for term in terms if term.place[0] == instrument])
    ]
    return action_page(
        scope,
        ScoresForm(scope.posted, initial=chosen),
        partial(_save, scope),
        title="Submission codes",
        button="Save",
        done="Saved. It applies to exports from now on.",
        editing=lambda: {"Scores": ScoresInQs(choices_of(scope.study)[SCORES]).label},
        template="portal/submission/overview.html",
        context={"rows": rows, "back": scope.study_url("exports")},
    )


@sponsor_page
def edit_codes(scope: StudyScope, instrument: str) -> HttpResponse:
    require_chooser(scope.actor, scope.study)
    versions = versions_of(scope.study)
    terms, defaults = (
        [term for term in terms_of(versions, chosen).values() if term.place[0] == instrument]
        for chosen in (choices_of(scope.study), {})
    )
    if not terms:
        raise Http404
    return action_page(
        scope,
        CodesForm(scope, terms, defaults),
        partial(_save, scope),
        title=f"Codes for {versions[instrument][-1].short_name}",
        button="Save the codes",
        done="The codes are saved. They apply to exports from now on.",
        intro="QSTESTCD takes up to 8 capital letters, digits or _, with no digit first, and QSTEST up to 40 "
        "characters. Each must be unique in the study. Empty a box to go back to its default.",
        editing=lambda: _chosen_for(instrument, choices_of(scope.study)) or {"Changes from the defaults": ""},
        template="portal/submission/codes.html",
        context={"back": scope.study_url("submission"), "cdisc": CDISC_VALUES},
    )
