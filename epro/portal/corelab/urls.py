"""The routes of the core lab's pages."""

from django.urls import path

from epro.portal.base.guards import STUDY
from epro.portal.corelab import grading, progress

urlpatterns = [
    path(f"{STUDY}grading/", grading.grade_next, name="grading"),
    path(f"{STUDY}grading/last/", grading.mend_last, name="mend_grade"),
    path(f"{STUDY}adjudication/", grading.adjudicate_next, name="adjudication"),
    path(f"{STUDY}core-lab/", progress.show_progress, name="core_lab"),
    path(f"{STUDY}core-lab/graders/", progress.set_graders, name="core_lab_graders"),
    path(f"{STUDY}core-lab/repeats/", progress.draw_repeats, name="core_lab_repeats"),
]
