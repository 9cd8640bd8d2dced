"""Pages for a study's name and sites, and for going live, locking and unlocking."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from epro.conduct import locking
from epro.conduct.updates import is_being_locked
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField, TimeZoneField
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.updates import first_few
from epro.studies import setup
from epro.studies.access import Right
from epro.studies.models import Study
from epro.studies.models.study import valid_code
from epro.studies.questionnaires import stand_in_instruments
from epro.studies.readiness import checklist
from epro.studies.sites import sites_in

manager_page = study_page(Right.MANAGE_STUDY, whole_study=True)
_STEP_ROUTES = {"Sites": "add_site", "Protocol": "protocol", "Wording": "questionnaires", "Staff": "staff"}


class NameForm(forms.Form):
    name = forms.CharField(max_length=200)


class SiteForm(forms.Form):
    code = forms.CharField(
        max_length=10, validators=[valid_code], help_text="Such as 01. Participants' codes start with it."
    )
    name = forms.CharField(max_length=200)
    country = forms.RegexField(
        r"^[A-Za-z]{3}\Z",
        strip=True,
        required=False,
        help_text="The three-letter ISO code, such as GBR or USA.",
        error_messages={"invalid": "Use the three-letter ISO code, such as GBR."},
    )
    time_zone = TimeZoneField(
        blank="Choose a time zone", help_text="The default for participants enrolled from now on."
    )
    phone = forms.CharField(
        max_length=40, validators=[setup.has_a_number], help_text="Shown to patients, for reaching the site."
    )
    emergency_number = forms.CharField(
        max_length=20,
        validators=[setup.has_a_number],
        help_text="Such as 999 or 911. Shown to patients who report an urgent symptom.",
    )

    def __init__(self, scope: StudyScope, initial: Cleaned | None = None) -> None:
        super().__init__(scope.posted, initial=initial)
        self.fields["time_zone"].required = True

    def clean_country(self) -> str:
        return str(self.cleaned_data["country"]).upper()


class ReasonForm(forms.Form):
    reason = ReasonField()


class LockForm(forms.Form):
    reason = ReasonField(required=False)


def _staying(scope: StudyScope, act: Callable[[Cleaned], object]) -> Callable[[Cleaned], str]:
    """An action that leads back to the set-up page."""

    def action(data: Cleaned) -> str:
        act(data)
        return scope.study_url("study_setup")

    return action


def _back(scope: StudyScope) -> dict[str, object]:
    return {"back": scope.study_url("study_setup")}


def _is_out_of_turn(scope: StudyScope, status: str) -> bool:
    """A form that was sent goes on to its action, which says why it cannot be done."""
    return scope.posted is None and scope.study.status != status


@manager_page
def show_setup(scope: StudyScope) -> HttpResponse:
    steps = checklist(scope.study)
    return scope.render(
        "portal/setup/study.html",
        {
            "title": "Study and sites",
            "steps": [(step, f"portal:{_STEP_ROUTES[step.name]}") for step in steps],
            "ready": all(step.state != "needed" for step in steps),
            "sites": sites_in(scope.study).annotate(enrolled=Count("participants")).order_by("code"),
        },
    )


@manager_page
def rename(scope: StudyScope) -> HttpResponse:
    study = scope.study
    return action_page(
        scope,
        NameForm(scope.posted, initial={"name": study.name}),
        _staying(
            scope, lambda data: setup.rename_study(actor=scope.actor, now=scope.now, study=study, **data)
        ),
        title="Rename the study",
        intro=f"The code {study.code} stays, because addresses and exported files carry it.",
        button="Rename",
        done="Study renamed.",
        editing=lambda: {"Name": study.name},
        context=_back(scope),
    )


@manager_page
def add_site(scope: StudyScope) -> HttpResponse:
    study = scope.study
    return action_page(
        scope,
        SiteForm(scope),
        _staying(scope, lambda data: setup.add_site(actor=scope.actor, now=scope.now, study=study, **data)),
        title="Add a site",
        button="Add site",
        done="Site added.",
        context=_back(scope),
    )


@manager_page
def edit_site(scope: StudyScope, site: int) -> HttpResponse:
    found = get_object_or_404(sites_in(scope.study), pk=site)
    form = SiteForm(scope, found.snapshot(SiteForm.base_fields))
    details = list(form)
    form.fields["reason"] = ReasonField(required=False)

    def current() -> dict[str, object]:
        found.refresh_from_db()
        return {str(field.label): getattr(found, field.name) for field in details}

    return action_page(
        scope,
        form,
        _staying(scope, lambda data: setup.change_site(actor=scope.actor, now=scope.now, site=found, **data)),
        title=f"Edit site {found.code}",
        button="Save site",
        done="Site saved.",
        editing=current,
        context=_back(scope),
    )


@manager_page
def go_live(scope: StudyScope) -> HttpResponseBase:
    study = scope.study
    if _is_out_of_turn(scope, Study.Status.DRAFT):
        return redirect(scope.study_url("study_setup"))
    form = forms.Form(scope.posted)
    if stand_ins := stand_in_instruments(study):
        form.fields["accept_stand_in"] = forms.BooleanField(
            label=f"Go live with stand-in wording for {', '.join(stand_ins)}",
            help_text="The owner's validation does not apply to it. The audit trail keeps your decision.",
            error_messages={"required": "Accept the stand-in wording, or load the owner's wording first."},
        )
    return action_page(
        scope,
        form,
        _staying(scope, lambda data: setup.go_live(actor=scope.actor, now=scope.now, study=study, **data)),
        title="Go live",
        intro="Sites can then enrol. There is no way back to draft, and the protocol changes by amendment.",
        button="Go live",
        done="The study is live.",
        # The decision covers only the stand-ins that the page named.
        editing=lambda: {"Stand-in wording": ", ".join(stand_in_instruments(study))},
        template="portal/setup/go_live.html",
        context=_back(scope) | {"gaps": [step for step in checklist(study) if step.state != "done"]},
    )


def _in_background(scope: StudyScope) -> dict[str, Any]:
    return {"actor": scope.actor, "now": scope.now, "study": scope.study, "background": True}


@manager_page
def lock(scope: StudyScope) -> HttpResponseBase:
    study = scope.study
    if _is_out_of_turn(scope, Study.Status.LIVE):
        return redirect(scope.study_url("study_setup"))
    return action_page(
        scope,
        LockForm(scope.posted),
        _staying(scope, lambda data: locking.lock_study(**_in_background(scope), **data)),
        title="Lock the study",
        intro="Nobody can then change clinical data. Opting out, erasure, revoking access, "
        "acknowledging alerts and exporting still work.",
        button="Lock the study",
        done="The study is locked.",
        then=first_few(scope),
        template="portal/setup/lock.html",
        context=_back(scope) | {"open": locking.still_open(study, scope.now)},
    )


@manager_page
def unlock(scope: StudyScope) -> HttpResponseBase:
    if _is_out_of_turn(scope, Study.Status.LOCKED) or (scope.posted is None and is_being_locked(scope.study)):
        return redirect(scope.study_url("study_setup"))
    return action_page(
        scope,
        ReasonForm(scope.posted),
        _staying(scope, lambda data: locking.unlock_study(**_in_background(scope), **data)),
        title="Unlock the study",
        intro="Data can change again. Forms whose windows have not closed come back, so patients are asked "
        "again. Those that closed during the lock stay cancelled.",
        button="Unlock the study",
        done="The study is live again.",
        then=first_few(scope),
        context=_back(scope),
    )
