"""Importing a sheet: upload, preview, confirm. The file travels in the preview's form and is never stored."""

import io
import secrets
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.views.decorators.debug import sensitive_post_parameters

from epro.errors import Refused
from epro.imports import arms, changes, enrolled, enrolment_rows, events, participants, responses
from epro.imports.outcome import Outcome, allocating_sites, check_open_to_imports
from epro.imports.sheet import LARGEST_FILE, check_size
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.questionnaires import attachment
from epro.studies.access import Right
from epro.tables.columns import Column
from epro.tables.limits import MEGABYTE
from epro.tables.writing import write_csv

# Given the cleaned form, the file, and whether this is only the preview.
Run = Callable[[Cleaned, bytes, bool], Outcome]
_MOST_FAULTS_SHOWN = 1000
_DATE_ORDERS = [
    ("", "Work it out from the sheet"),
    ("dmy", "Day, month, year"),
    ("mdy", "Month, day, year"),
    ("ymd", "Year, month, day"),
]


class ConfirmationForm(forms.Form):
    """Nothing in it is trusted: the import reads and checks the file afresh."""

    content = forms.CharField(widget=forms.HiddenInput)
    dates = forms.ChoiceField(choices=_DATE_ORDERS, required=False, widget=forms.HiddenInput)
    instrument = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_content(self) -> bytes:
        try:
            return urlsafe_b64decode(self.cleaned_data["content"])
        except ValueError:
            raise forms.ValidationError("The sheet was damaged on its way. Upload it again.") from None


class UploadForm(forms.Form):
    sheet = forms.FileField(label="Sheet", widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx"}))
    dates = forms.ChoiceField(
        label="Order of dates",
        choices=_DATE_ORDERS,
        required=False,
        help_text="Needed only if every date is like 03/04/2026.",
    )

    def __init__(self, scope: StudyScope, most_rows: int) -> None:
        super().__init__(scope.posted, scope.request.FILES if scope.posted is not None else None)
        limits = f"{most_rows:,} rows and {LARGEST_FILE // MEGABYTE} MB"
        self.fields["sheet"].help_text = f"CSV, TSV or xlsx, of up to {limits}."


def _import_page(
    scope: StudyScope,
    form: UploadForm,
    run: Run,
    *,
    template: str,
    done: str,
    page: Mapping[str, Any],
    of_arms: bool = False,
) -> HttpResponse:
    def act(data: Cleaned) -> str:
        run(data, data["content"], False)
        return scope.study_url("participants")

    if "content" in scope.request.POST:
        back = {"back": scope.request.path}
        confirmation = ConfirmationForm(scope.posted)
        return action_page(
            scope, confirmation, act, title=page["title"], button="Try again", done=done, context=back
        )
    check_open_to_imports(scope.actor, scope.study, arms=of_arms)
    faults = []
    if form.is_valid():
        data = form.cleaned_data
        try:
            check_size(data["sheet"].size)
            content = data["sheet"].read()
            outcome = run(data, content, True)
        except Refused as refusal:
            form.add_error("sheet", str(refusal))
        else:
            if not (faults := outcome.faults):
                carried = {**data, "content": urlsafe_b64encode(content).decode()}
                preview = {
                    "outcome": outcome,
                    "form": ConfirmationForm(initial=carried),
                    "submission": secrets.token_urlsafe(16),
                    "questionnaire": page.get("names", {}).get(data.get("instrument")),
                }
                return scope.render("portal/imports/preview.html", {**page, **preview})
    upload = {
        "form": form,
        "button": "Preview",
        "back": scope.study_url("participants" if of_arms else "imports"),
        "faults": faults[:_MOST_FAULTS_SHOWN],
        "fault_count": len(faults),
    }
    return scope.render(template, {**page, **upload})


@study_page(Right.MANAGE_PARTICIPANTS)
def choose_import(scope: StudyScope) -> HttpResponse:
    page = {
        "title": "Import",
        "arms": scope.study.protocol.arms and allocating_sites(scope.actor, scope.study),
    }
    return scope.render("portal/imports/choose.html", page)


def _running(scope: StudyScope, carry_out: Callable[..., Outcome]) -> Run:
    def run(data: Cleaned, content: bytes, preview: bool) -> Outcome:
        by = {"actor": scope.actor, "now": scope.now, "study": scope.study}
        return carry_out(**by, content=content, dates=data["dates"] or None, preview=preview)

    return run


@sensitive_post_parameters("content")
@study_page(Right.MANAGE_PARTICIPANTS)
def import_participants(scope: StudyScope) -> HttpResponse:
    run = _running(scope, participants.enrol_from_sheet)
    page = {
        "title": "Enrol from a sheet",
        "verb": "Enrol",
        "noun": "participant",
        "effect": "Anyone with a form open now is sent their link, unless their channel is “No messages”.",
    }
    form, template = UploadForm(scope, participants.MOST_ROWS), "portal/imports/participants.html"
    return _import_page(scope, form, run, template=template, done="The sheet is enrolled.", page=page)


@sensitive_post_parameters("content")
@study_page(Right.MANAGE_PARTICIPANTS)
def import_responses(scope: StudyScope) -> HttpResponse:
    def run(data: Cleaned, content: bytes, preview: bool) -> Outcome:
        return responses.import_responses(
            actor=scope.actor,
            now=scope.now,
            study=scope.study,
            instrument=data["instrument"],
            content=content,
            dates=data["dates"] or None,
            preview=preview,
        )

    names = {key: each.short_name for key, each in responses.importable(scope.actor, scope.study).items()}
    form = UploadForm(scope, responses.MOST_ROWS)
    first = [] if len(names) == 1 else [("", "Choose a questionnaire")]
    form.fields["instrument"] = forms.ChoiceField(label="Questionnaire", choices=[*first, *names.items()])
    form.order_fields(["instrument"])
    page = {
        "title": "Import past responses",
        "verb": "Import",
        "noun": "response",
        "effect": "Each is marked as imported by you and scored by the study's rule. None raises an alert.",
        "names": names,
    }
    template = "portal/imports/responses.html"
    return _import_page(scope, form, run, template=template, done="The responses are imported.", page=page)


def _changes_page(
    scope: StudyScope, name: str, run: Run, most_rows: int, page: dict[str, Any]
) -> HttpResponse:
    """For a sheet about people who are enrolled already."""
    if "template" in scope.request.GET:
        check_open_to_imports(scope.actor, scope.study, arms=name == "arms")
        return _template(scope, page["columns"], name)
    return _import_page(
        scope,
        UploadForm(scope, most_rows),
        run,
        template=f"portal/imports/{name}.html",
        done="The sheet is imported.",
        page={"verb": "Import", "noun": "row", **page},
        of_arms=name == "arms",
    )


@sensitive_post_parameters("content")
@study_page(Right.MANAGE_PARTICIPANTS)
def import_events(scope: StudyScope) -> HttpResponse:
    page = {
        "title": "Import appointments, events and visits",
        "effect": "Forms follow these dates, and anyone with a form open now is reminded. No answer changes.",
        "columns": events.COLUMNS,
        "datable": events.datable(scope.study.protocol).values(),
    }
    return _changes_page(scope, "events", _running(scope, events.import_events), enrolled.MOST_ROWS, page)


@sensitive_post_parameters("content")
@study_page(Right.MANAGE_PARTICIPANTS)
def import_changes(scope: StudyScope) -> HttpResponse:
    page = {
        "title": "Import details, statuses and transfers",
        "effect": "An ending stops the participant's link and messages. No answer changes.",
        "columns": changes.change_columns(scope.study.protocol),
    }
    return _changes_page(scope, "changes", _running(scope, changes.import_changes), enrolled.MOST_ROWS, page)


@sensitive_post_parameters("content")
@study_page(Right.SEE_ARM)
def import_arms(scope: StudyScope) -> HttpResponse:
    page = {
        "title": "Import arms and strata",
        "effect": "An arm is seen only with the permission for it. Every reader sees the strata.",
        "columns": arms.arm_columns(scope.study.protocol),
    }
    return _changes_page(scope, "arms", _running(scope, arms.import_arms), arms.MOST_ROWS, page)


@study_page(Right.MANAGE_PARTICIPANTS)
def download_template(scope: StudyScope) -> HttpResponse:
    columns, name = enrolment_rows.enrolment_columns(scope.study.protocol), "participants"
    if instrument := scope.request.GET.get("questionnaire"):
        definition = responses.importable(scope.actor, scope.study).get(instrument)
        if not definition:
            raise Http404
        columns, name = responses.columns_for(definition), instrument
    return _template(scope, columns, name)


def _template(scope: StudyScope, columns: list[Column], name: str) -> HttpResponse:
    text = io.StringIO(newline="")
    write_csv(text, [column.name for column in columns], [])
    # The byte-order mark makes Excel save it as UTF-8 again, which keeps accents in names.
    content = text.getvalue().encode("utf-8-sig")
    return attachment(content, f"{scope.study.code}-{name}.csv", "text/csv; charset=utf-8")
