"""Choosing a study, and landing in it."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path

from epro.portal.guards import STUDY, staff_page, study_page
from epro.portal.navigation import menu_for
from epro.portal.scopes import Scope, StudyScope
from epro.studies.access import studies_of


@staff_page
def choose_study(scope: Scope) -> HttpResponse:
    return scope.render("portal/studies.html", {"studies": studies_of(scope.actor).order_by("code")})


@study_page(None)
def enter_study(scope: StudyScope) -> HttpResponse:
    for link in menu_for(scope.study, scope.study_rights, scope.request.path):
        return redirect(link.url)
    return scope.render(
        "portal/problem.html", {"title": "Nothing to do", "why": "No work waits for your role in this study."}
    )


urlpatterns = [
    path("", choose_study, name="studies"),
    path(STUDY, enter_study, name="study"),
]
