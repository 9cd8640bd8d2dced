"""The manager's pages for central grading: its progress, the number of graders, and repeat samples."""

from datetime import timedelta

from django import forms
from django.http import HttpResponse

from epro.corelab import managing
from epro.corelab.progress import progress_of
from epro.corelab.roster import graders_wanted
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.studies.access import Right

manager_page = study_page(Right.MANAGE_STUDY, whole_study=True)
_USUAL_GAP = 90


class GradersForm(forms.Form):
    graders = forms.IntegerField(
        label="Graders for each interview",
        min_value=1,
        max_value=managing.MOST_GRADERS,
        help_text="An odd number gives a majority more often.",
    )
    reason = ReasonField()


class SampleForm(forms.Form):
    size = forms.IntegerField(label="Interviews", min_value=1, max_value=managing.LARGEST_SAMPLE, initial=30)
    days_ago = forms.IntegerField(
        label="Graded at least this many days ago",
        min_value=0,
        max_value=managing.LONGEST_GAP,
        initial=_USUAL_GAP,
        help_text="Long enough for the graders to have forgotten them.",
    )


@manager_page
def show_progress(scope: StudyScope) -> HttpResponse:
    page = {"title": "Central grading", "progress": progress_of(scope.study)}
    return scope.render("portal/core_lab/progress.html", page)


@manager_page
def set_graders(scope: StudyScope) -> HttpResponse:
    back = scope.study_url("core_lab")

    def save(data: Cleaned) -> str:
        managing.set_graders(actor=scope.actor, now=scope.now, study=scope.study, **data)
        return back

    return action_page(
        scope,
        GradersForm(scope.posted, initial={"graders": graders_wanted(scope.study.pk)}),
        save,
        title="Number of graders",
        intro="It holds for new interviews and for those still with the graders. Grades already given count, "
        "and no final class changes.",
        button="Save",
        done="The number of graders is saved. The work is shared out afresh within a minute.",
        editing=lambda: {"Graders": graders_wanted(scope.study.pk)},
        context={"back": back},
    )


@manager_page
def draw_repeats(scope: StudyScope) -> HttpResponse:
    back = scope.study_url("core_lab")

    def draw(data: Cleaned) -> str:
        managing.draw_repeats(actor=scope.actor, now=scope.now, study=scope.study, **data)
        return back

    ready = managing.repeatable(scope.study, scope.now).count()
    rested = managing.repeatable(scope.study, scope.now - timedelta(days=_USUAL_GAP)).count()
    return action_page(
        scope,
        SampleForm(scope.posted),
        draw,
        title="Have a sample graded again",
        intro="Interviews drawn at random go back to the same graders under new codes, mixed in with their "
        "other work. Do not tell them. A repeat never changes a final class. "
        f"Not drawn yet: {ready}, of which {rested} graded at least {_USUAL_GAP} days ago.",
        button="Draw the sample",
        done="The sample is with the graders.",
        context={"back": back},
    )
