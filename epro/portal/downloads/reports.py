"""Pages for documents: reports, single responses, a site's zip and archive copies. Jobs make them."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponseBase

from epro.errors import Refused
from epro.portal.base.guards import participant_page, study_page
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.portal.downloads.jobs import deliver, recent_files
from epro.portal.review.responses import find_response, response_name
from epro.reports.paper_sizes import PAPER_SIZES, paper_for
from epro.reports.printing import pdf_problem
from epro.studies.access import Right, sites_of


class PrintingForm(forms.Form):
    paper = forms.ChoiceField(choices=PAPER_SIZES, widget=forms.RadioSelect)
    coded = forms.BooleanField(
        label="Without identity", required=False, help_text="Leaves out the name and all typed text."
    )

    def offer(self, rights: set[Right]) -> None:
        if Right.SEE_IDENTITY not in rights:
            del self.fields["coded"]

    def parameters(self) -> dict[str, Any]:
        identity = "coded" in self.fields and not self.cleaned_data["coded"]
        return {"paper": self.cleaned_data["paper"], "identity": identity}


class SiteForm(PrintingForm):
    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope.posted)
        sites = sites_of(scope.actor, scope.study, Right.VIEW_RECORDS)
        self.fields["site"] = forms.ChoiceField(choices=[(site.code, str(site)) for site in sites])
        self.fields["paper"] = forms.ChoiceField(
            choices={"": "As used in the site's country", **PAPER_SIZES},
            required=False,
            initial="",
            widget=forms.RadioSelect,
        )
        self.order_fields(["site"])
        self.offer(scope.study_rights)


class DocumentForm(PrintingForm):
    arm = forms.BooleanField(
        label="Show the treatment arm in the archive copy",
        required=False,
        help_text="Such a copy unblinds whoever reads it.",
    )

    def __init__(self, scope: ParticipantScope, documents: dict[str, str]) -> None:
        initial = {"document": next(iter(documents)), "paper": paper_for(scope.participant.site)}
        super().__init__(scope.posted, initial=initial)
        self.fields["document"] = forms.ChoiceField(choices=documents, widget=forms.RadioSelect)
        self.order_fields(["document"])
        self.offer(scope.rights)
        if not scope.sees_arm():
            del self.fields["arm"]


def _as_download(scope: StudyScope, kind: str, parameters: dict[str, Any]) -> HttpResponseBase:
    """Saved under its own name, which says whose it is."""
    response = deliver(scope, kind, parameters)
    if disposition := response.get("Content-Disposition"):
        response["Content-Disposition"] = disposition.replace("inline", "attachment", 1)
    return response


def _linked(scope: ParticipantScope) -> dict[str, Any]:
    """A link may add ?paper=letter and ?identity=no."""
    query = scope.request.GET
    if query.get("identity", "yes") not in ("yes", "no"):
        raise Refused("Give “identity” as yes or no.")
    identity = scope.sees_identity() and query.get("identity") != "no"
    return {"participant": scope.participant.code, "paper": query.get("paper", ""), "identity": identity}


@participant_page(Right.VIEW_RECORDS)
def download_report(scope: ParticipantScope) -> HttpResponseBase:
    return _as_download(scope, "report", _linked(scope))


@participant_page(Right.VIEW_RECORDS)
def download_response(scope: ParticipantScope, response: int) -> HttpResponseBase:
    return _as_download(scope, "response", _linked(scope) | {"response": find_response(scope, response).pk})


@participant_page(Right.VIEW_RECORDS)
def choose_document(scope: ParticipantScope) -> HttpResponseBase:
    documents = {
        "report": "Score report",
        "archive": "Archive copy: the whole record and its audit trail, as a zip",
    }
    parameters: dict[str, Any] = {"participant": scope.participant.code}
    if wanted := scope.request.GET.get("response"):
        if not (wanted.isdecimal() and len(wanted) < 19):
            raise Http404
        response = find_response(scope, int(wanted))
        documents = {"response": f"One response: {response_name(response)}", **documents}
    form = DocumentForm(scope, documents)
    if form.is_valid():
        kind = form.cleaned_data["document"]
        if kind == "response":
            parameters["response"] = response.pk
        if kind == "archive":
            parameters["arm"] = form.cleaned_data.get("arm", False)
        return _as_download(scope, kind, parameters | form.parameters())
    title = f"Documents of {scope.participant.code}"
    page = {"title": title, "form": form, "button": "Make the document", "back": scope.home}
    return scope.render("portal/documents.html", page | {"pdf_problem": pdf_problem()})


@study_page(Right.VIEW_RECORDS)
def site_reports(scope: StudyScope) -> HttpResponseBase:
    form = SiteForm(scope)
    if form.is_valid():
        try:
            return deliver(scope, "site_reports", {"site": form.cleaned_data["site"], **form.parameters()})
        except Refused as refusal:
            form.add_error(None, str(refusal))
    page = {"title": "Reports", "form": form, "pdf_problem": pdf_problem(), "jobs": recent_files(scope)}
    return scope.render("portal/reports.html", page)
