"""The routes of the pages for entering answers."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT, STUDY
from epro.portal.entry import (
    attestation,
    blind_corrections,
    blind_interviews,
    choose_mode,
    imports,
    interviews,
    paper,
    tablet,
)

FORM = f"{PARTICIPANT}forms/<int:assessment>/"
_INTERVIEW = f"{STUDY}interviews/<slug:participant>/<int:assessment>/<slug:mode>/"

# An interview or a rating has three routes: <name>, <name>_question and <name>_review.
urlpatterns = [
    path(FORM, choose_mode.give, name="give"),
    path(f"{PARTICIPANT}tablet/", tablet.handover, name="handover"),
    path(f"{FORM}surrogate/", interviews.surrogate, name="surrogate"),
    *interviews.interview_routes(f"{FORM}ask/<slug:mode>/", name="interview"),
    *interviews.rating_routes(f"{FORM}rating/", name="rating"),
    path(f"{STUDY}interviews/", blind_interviews.interviews_due, name="interviews_due"),
    path(
        f"{STUDY}unblinded/<slug:participant>/<int:assessment>/",
        attestation.report_unblinded,
        name="report_unblinded",
    ),
    path(
        f"{STUDY}interviews-given/<slug:participant>/<int:response>/",
        blind_corrections.correct,
        name="correct_interview",
    ),
    *blind_interviews.interview_routes(_INTERVIEW, name="blind_interview"),
    path(f"{FORM}paper/", paper.blank_form, name="paper_form"),
    path(f"{FORM}paper/entry/", paper.entry, name="paper_entry"),
    path(f"{STUDY}import/", imports.choose_import, name="imports"),
    path(f"{STUDY}import/participants/", imports.import_participants, name="import_participants"),
    path(f"{STUDY}import/responses/", imports.import_responses, name="import_responses"),
    path(f"{STUDY}import/events/", imports.import_events, name="import_events"),
    path(f"{STUDY}import/changes/", imports.import_changes, name="import_changes"),
    path(f"{STUDY}import/arms/", imports.import_arms, name="import_arms"),
    path(f"{STUDY}import/template/", imports.download_template, name="import_template"),
]
