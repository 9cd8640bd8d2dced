"""The pages of graders and adjudicators. Their addresses never change, and only a random code is sent."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.corelab import adjudicating, grading
from epro.corelab.cases import first_readings
from epro.corelab.models import CLASSES, GradingCase, Reading
from epro.corelab.results import standing_readings
from epro.corelab.sheets import sheet_of
from epro.errors import Refused
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.studies.access import Right
from epro.studies.models import Study

_MEANINGS = {
    1: "Ordinary activity is not limited",
    2: "Fine at rest; ordinary activity brings symptoms",
    3: "Fine at rest; less than ordinary activity brings symptoms",
    4: "Symptoms with any activity, or at rest",
}


class ClassForm(forms.Form):
    code = forms.CharField(max_length=20)
    nyha_class = forms.TypedChoiceField(choices=CLASSES, coerce=int)


@study_page(Right.GRADE)
def grade_next(scope: StudyScope) -> HttpResponse:
    def save(code: str, nyha_class: int) -> None:
        grading.grade(actor=scope.actor, now=scope.now, reading=_reading(scope, code), nyha_class=nyha_class)

    if _was_sent(scope, save):
        return redirect(scope.study_url("grading"))
    queue = grading.queue_of(scope.actor, scope.study)
    shown = queue.filter(code=_sent_code(scope)).first() or queue.first()
    return _worksheet(scope, shown, title="Grading", last=grading.last_grade(scope.actor, scope.study))


@study_page(Right.GRADE)
def mend_last(scope: StudyScope) -> HttpResponse:
    def save(code: str, nyha_class: int) -> None:
        reading = _reading(scope, code)
        grading.mend_grade(actor=scope.actor, now=scope.now, reading=reading, nyha_class=nyha_class)

    if _was_sent(scope, save):
        return redirect(scope.study_url("grading"))
    last = grading.last_grade(scope.actor, scope.study)
    if not last or not standing_readings().filter(pk=last.pk).exists():
        messages.info(scope.request, "You have no last grade that can be changed.")
        return redirect(scope.study_url("grading"))
    return _worksheet(scope, last, title="Change your last grade", chosen=last.nyha_class)


@study_page(Right.ADJUDICATE)
def adjudicate_next(scope: StudyScope) -> HttpResponse:
    def save(code: str, nyha_class: int) -> None:
        case = adjudicating.cases_for(scope.actor, scope.study).filter(code=code).first()
        if not case:
            raise grading.Withdrawn
        adjudicating.adjudicate(actor=scope.actor, now=scope.now, case=case, nyha_class=nyha_class)
        messages.success(scope.request, f"{code} is decided: class {CLASSES[nyha_class]}.")

    if _was_sent(scope, save):
        return redirect(scope.study_url("adjudication"))
    queue = adjudicating.disputes_for(scope.actor, scope.study)
    case = queue.filter(code=_sent_code(scope)).first() or queue.first()
    # Sorted, so that a place in the list stands for no grader.
    grades = sorted(each.nyha_class for each in first_readings(case) if each.nyha_class) if case else []
    return _worksheet(scope, case, title="Adjudication", grades=[CLASSES[each] for each in grades])


def _reading(scope: StudyScope, code: str) -> Reading:
    reading = grading.readings_of(scope.actor, scope.study).filter(code=code).first()
    if not reading:
        raise grading.Withdrawn
    return reading


def _sent_code(scope: StudyScope) -> str:
    form = ClassForm(scope.request.POST)
    form.is_valid()
    return str(form.cleaned_data.get("code", ""))


def _was_sent(scope: StudyScope, save: Callable[[str, int], None]) -> bool:
    """A refusal is told on the next page, since the worksheet that it concerns is gone."""
    form = ClassForm(scope.posted)
    if not form.is_valid():
        return False
    try:
        save(form.cleaned_data["code"], form.cleaned_data["nyha_class"])
    except Refused as refusal:
        messages.error(scope.request, str(refusal))
    return True


def _worksheet(scope: StudyScope, shown: Reading | GradingCase | None, **page: Any) -> HttpResponse:
    page["locked"] = scope.study.status == Study.Status.LOCKED
    if shown and not page["locked"]:
        page |= {
            "code": shown.code,
            "sheet": sheet_of(shown.response),
            "classes": [(number, numeral, _MEANINGS[number]) for number, numeral in CLASSES.items()],
            "unchosen": scope.posted is not None,
        }
    return scope.render("portal/core_lab/worksheet.html", page)
