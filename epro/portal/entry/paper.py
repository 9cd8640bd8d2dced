"""Printing a blank form, and keying a filled one in."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404

from epro.audit.trail import LONGEST_TEXT
from epro.errors import Refused
from epro.instruments.marks import LONGEST_ENTRY
from epro.patient.language import page_language
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import View, participant_page, study_page
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.portal.entry.attestation import attestation_page
from epro.portal.entry.paper_sheet import Question, questions_for
from epro.responses.assessments.availability import live_response
from epro.responses.attesting import has_attested, is_taken_off
from epro.responses.entry.modes import Mode, check_giving, may_decline, right_to_enter
from epro.responses.entry.paper import (
    ON_PAPER,
    enter_paper_form,
    paper_warnings,
    printable_packs,
    read_entry,
    wording_mark,
)
from epro.responses.entry.transcribing import (
    check_fillable,
    check_filled_in_on,
    is_outside_window,
    window_dates,
)
from epro.responses.models import Assessment
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.languages import is_right_to_left, language_name
from epro.studies.models import WordingPack
from epro.studies.questionnaires import definitions_of, pack_for


def paper_page(view: Callable[[ParticipantScope, Assessment], HttpResponse]) -> View:
    """The right that is needed depends on the questionnaire: some are for blinded interviewers only."""

    def with_assessment(scope: ParticipantScope, /, assessment: int) -> HttpResponse:
        if is_taken_off(scope.actor, scope.participant):
            raise Http404
        return view(scope, get_object_or_404(scope.participant.assessments, pk=assessment))

    @wraps(view)
    def guarded(scope: StudyScope, /, participant: str, assessment: int) -> HttpResponseBase:
        theirs = Assessment.objects.filter(participant__study=scope.study, participant__code=participant)
        found = theirs.filter(pk=assessment).first()
        right = right_to_enter(definitions_of(scope.study)[found.instrument], Mode.PAPER) if found else None
        page = participant_page(right or Right.MANAGE_PARTICIPANTS)(with_assessment)
        return page(scope.request, study=scope.study.code, participant=participant, assessment=assessment)

    return study_page(None)(guarded)


def _sheet(scope: ParticipantScope, assessment: Assessment, pack: WordingPack) -> dict[str, Any]:
    definition = pack.questionnaire.definition
    check_giving(ON_PAPER, definition, scope.study.protocol)
    quotes = scope.sees_identity()
    return {
        "assessment": assessment,
        "pack": pack,
        "definition": definition,
        "wording_mark": wording_mark(pack),
        "direction": "rtl" if is_right_to_left(pack.language) else "ltr",
        "questions": questions_for(scope.participant, pack.wording, with_quotes=quotes),
        "back": _way_back(scope),
    }


def _way_back(scope: ParticipantScope) -> str:
    return scope.home if Right.VIEW_RECORDS in scope.rights else scope.study_url("study")


@paper_page
def blank_form(scope: ParticipantScope, assessment: Assessment) -> HttpResponse:
    sheet = _sheet(scope, assessment, pack_for(scope.participant, assessment.instrument))
    more = {
        "title": f"Blank {sheet['definition'].short_name} for {scope.participant.code}",
        "frame_language": page_language(sheet["pack"].language),
        "large": scope.request.GET.get("size") == "large",
        "can_be_urgent": any(item.urgent_codes for item in sheet["definition"].items),
    }
    return scope.render("portal/paper/blank.html", sheet | more)


class EntryForm(forms.Form):
    filled_in_on = DateField(label="Date filled in")
    reason = ReasonField(required=False, help_text="Needed only if the date is outside the window.")

    def __init__(
        self, scope: ParticipantScope, assessment: Assessment, pack: WordingPack, questions: list[Question]
    ) -> None:
        super().__init__(scope.posted)
        self.now, self.assessment, self.questions = scope.now, assessment, questions
        self.definition = pack.questionnaire.definition
        day = self.fields["filled_in_on"]
        day.help_text = f"As written on the sheet. {_expected(assessment)}"
        day.widget.attrs["autofocus"] = not self.is_bound
        if assessment.kind == Assessment.Kind.DIARY:
            del self.fields["reason"]
        for question in questions:
            text = question.item.kind == "text"
            self.fields[_name(question)] = forms.CharField(
                label=f"Question {question.number}",
                required=False,
                max_length=LONGEST_TEXT if text else LONGEST_ENTRY,
                widget=forms.Textarea({"rows": 2, "dir": "auto"}) if text else forms.TextInput(),
            )

    @property
    def rows(self) -> list[tuple[Question, forms.BoundField]]:
        return [(question, self[_name(question)]) for question in self.questions]

    @property
    def typed(self) -> dict[str, str]:
        return {each.item.key: self.cleaned_data.get(_name(each), "") for each in self.questions}

    def clean(self) -> None:
        for question in self.questions:
            entry = self.cleaned_data.get(_name(question), "")
            try:
                read_entry(self.assessment, self.definition, question.item, entry)
            except Refused as problem:
                self.add_error(_name(question), str(problem))
        if not (on := self.cleaned_data.get("filled_in_on")):
            return
        try:
            check_filled_in_on(self.assessment, on, self.now)
        except Refused as problem:
            self.add_error("filled_in_on", str(problem))
        else:
            if is_outside_window(self.assessment, on) and not self.cleaned_data.get("reason"):
                self.add_error("reason", f"{spell(on)} is outside the window. Check the date, or say why.")


def _expected(assessment: Assessment) -> str:
    first, last = window_dates(assessment)
    first = max(first, assessment.participant.enrolled_on)
    if first > last:
        return "This form never opened, so any date needs a reason."
    return f"Expected: {spell(first)}." if first == last else f"Expected: {spell(first)} to {spell(last)}."


def _name(question: Question) -> str:
    return f"item_{question.item.key}"


@paper_page
def entry(scope: ParticipantScope, assessment: Assessment) -> HttpResponse:
    # Once something is typed, a refusal is shown on the form instead, so that nothing is lost.
    if scope.posted is None:
        check_fillable(assessment, scope.now)
    if Right.INTERVIEW_BLIND in scope.rights and not has_attested(scope.actor, assessment, scope.now):
        return attestation_page(scope, assessment)
    packs = printable_packs(assessment)
    chosen = scope.request.POST.get("wording") or scope.request.GET.get("wording")
    if not chosen and len(packs) != 1:
        return _choose_wording(scope, assessment, packs)
    pack = next((each for each in packs if not chosen or str(each.pk) == chosen), None)
    if not pack:
        raise Http404
    sheet = _sheet(scope, assessment, pack)
    definition = pack.questionnaire.definition
    form = EntryForm(scope, assessment, pack, sheet["questions"])
    begun = live_response(assessment)

    def warn(data: Cleaned) -> list[str]:
        check_fillable(assessment, scope.now)
        return paper_warnings(assessment, definition, form.typed, data["filled_in_on"], begun)

    def save(data: Cleaned) -> str:
        response = enter_paper_form(
            actor=scope.actor,
            now=scope.now,
            assessment=assessment,
            pack=pack,
            typed=form.typed,
            filled_in_on=data["filled_in_on"],
            reason=data.get("reason", ""),
            replacing=begun,
        )
        may_read = Right.VIEW_RECORDS in scope.rights
        return scope.participant_url("response", response.pk) if may_read else _way_back(scope)

    more = {
        "other_wordings": len(packs) > 1,
        "may_decline": may_decline(definition, scope.study.protocol),
        "may_not_apply": any(item.blank_means is not None for item in definition.items),
    }
    return action_page(
        scope,
        form,
        save,
        title=f"Key in a paper {definition.short_name}",
        button="Save",
        done="The paper form is saved. Keep the sheet: it is the source.",
        warn=warn,
        template="portal/paper/entry.html",
        context=sheet | more,
    )


def _choose_wording(
    scope: ParticipantScope, assessment: Assessment, packs: list[WordingPack]
) -> HttpResponse:
    """No version is preselected, as a sheet may have been printed before the wording changed."""
    check_giving(ON_PAPER, definitions_of(scope.study)[assessment.instrument], scope.study.protocol)
    theirs_first = sorted(packs, key=lambda pack: pack.language != scope.participant.language)
    choices = [(pack, wording_mark(pack), language_name(pack.language)) for pack in theirs_first]
    title = "Which wording is printed on the sheet?"
    return scope.render("portal/paper/wording.html", {"title": title, "choices": choices})
