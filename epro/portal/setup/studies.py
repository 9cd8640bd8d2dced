"""Choosing or creating a study, and landing in it."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import staff_page, study_page
from epro.portal.base.navigation import menu_for
from epro.portal.base.scopes import Scope, StudyScope
from epro.schedule.templates import TEMPLATES
from epro.studies.access import Right, require_administrator, rights_of, studies_of
from epro.studies.models import Study
from epro.studies.models.study import valid_code
from epro.studies.setup import start_study


class StudyForm(forms.Form):
    code = forms.CharField(
        max_length=20, validators=[valid_code], help_text="Short, such as HF-2027. It cannot change later."
    )
    name = forms.CharField(max_length=200)
    template = forms.ChoiceField(
        label="Start from",
        help_text="You can change any part of the protocol afterwards.",
        widget=forms.RadioSelect,
        choices=[
            (key, format_html('<span>{} <span class="hint">{}</span></span>', each.name, each.summary))
            for key, each in TEMPLATES.items()
        ],
    )


@staff_page
def choose_study(scope: Scope) -> HttpResponse:
    return scope.render("portal/studies.html", {"studies": studies_of(scope.actor).order_by("code")})


@staff_page
def new_study(scope: Scope) -> HttpResponse:
    require_administrator(scope.actor)

    def create(data: Cleaned) -> str:
        protocol = TEMPLATES[data.pop("template")].protocol
        study = start_study(actor=scope.actor, now=scope.now, protocol=protocol, **data)
        return reverse("portal:study_setup", args=[study.code])

    return action_page(
        scope,
        StudyForm(scope.posted),
        create,
        title="Create a study",
        intro="It starts as a draft, with you as its manager.",
        button="Create study",
        done="Study created.",
        template="portal/setup/new.html",
    )


@study_page(None)
def enter_study(scope: StudyScope) -> HttpResponse:
    if scope.study.status == Study.Status.DRAFT and Right.MANAGE_STUDY in rights_of(scope.actor, scope.study):
        return redirect(scope.study_url("study_setup"))
    for link in menu_for(scope.study, scope.study_rights, scope.request.path):
        return redirect(link.url)
    return scope.render(
        "portal/problem.html", {"title": "Nothing to do", "why": "No work waits for your role in this study."}
    )
