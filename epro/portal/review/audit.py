"""Browsing and filtering a study's audit trail."""

from datetime import UTC, datetime, time

from django import forms
from django.db.models import Q
from django.http import HttpResponse

from epro.audit.trail import chain_name
from epro.display.audit_entries import lines_for
from epro.portal.base.action_form import Cleaned
from epro.portal.base.fields import DateField
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.review.audit_entries import apart_from_answers, readable_entries, stretch_of
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.codes import formerly_coded


def _starting(*starts: str) -> Q:
    return Q(*(("action__startswith", start) for start in starts), _connector=Q.OR)


_OUTPUTS = _starting("report.", "export.", "file.") | Q(action__endswith=".exported")
_KINDS = {
    "answers": ("Answers and scores", _starting("answer", "response", "score", "handover")),
    "schedule": (
        "Windows, visits and events",
        _starting("assessment.", "visit.", "event.", "participant.day_one"),
    ),
    "participants": (
        "Enrolment and details",
        _starting("participant", "identity.", "link.", "pin.", "arm.", "allocation.", "text.", "import")
        | _starting("participation.", "detail.", "transfer.", "former_code."),
    ),
    "alerts": ("Alerts", _starting("alert")),
    "review": ("Queries and signatures", _starting("query", "review", "signature.", "record.")),
    "outputs": ("Reports and exports", _OUTPUTS),
    "sign-ins": ("Sign-ins and accounts", Q(study_id=None)),
    "roles": ("Roles and invitations", _starting("role.", "invitation.")),
    "set-up": (
        "Set-up and lock",
        _starting("study.", "site.", "protocol.", "questionnaire.", "wording.") & ~_OUTPUTS,
    ),
}
_KINDS["other"] = ("Everything else", ~Q(*(match for _, match in _KINDS.values()), _connector=Q.OR))


class Filters(forms.Form):
    participant = forms.CharField(
        required=False, max_length=20, widget=forms.TextInput({"placeholder": "Code"})
    )
    actor = forms.ChoiceField(required=False)
    kind = forms.ChoiceField(
        required=False, choices=[("", "Any action"), *((key, label) for key, (label, _) in _KINDS.items())]
    )
    since = DateField(label="From", required=False)
    until = DateField(label="To", required=False)

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope.request.GET)
        self.scope = scope
        near = Q(site=None) | Q(site__in=sites_of(scope.actor, scope.study, Right.VIEW_RECORDS))
        staff = (
            scope.study.memberships.filter(near).order_by("staff__name").values_list("staff", "staff__name")
        )
        self.fields["actor"] = forms.ChoiceField(
            label="Who",
            required=False,
            choices=[
                ("", "Anyone"),
                ("patient", "Participants"),
                ("system", "The system"),
                *staff.distinct(),
            ],
        )

    def clean_participant(self) -> int | None:
        if not (code := self.cleaned_data["participant"]):
            return None
        readable = participants_of(self.scope.actor, self.scope.study, Right.VIEW_RECORDS)
        if not (found := readable.filter(code__iexact=code).first() or formerly_coded(readable, code)):
            raise forms.ValidationError(f"Nobody at your sites has the code {code}.")
        return found.pk

    def clean_until(self) -> object:
        since, until = self.cleaned_data.get("since"), self.cleaned_data["until"]
        if since and until and until < since:
            raise forms.ValidationError("The period ends before it starts.")
        return until


class Position(forms.Form):
    before = forms.IntegerField(required=False, min_value=1)
    after = forms.IntegerField(required=False, min_value=1)


def _matching(wanted: Cleaned) -> Q:
    match = _KINDS[wanted["kind"]][1] if wanted["kind"] else Q()
    if wanted["participant"]:
        match &= Q(chain=chain_name(participant_id=wanted["participant"]))
    if actor := wanted["actor"]:
        match &= Q(actor_kind="staff", actor_id=actor) if actor.isdigit() else Q(actor_kind=actor)
    if wanted["since"]:
        match &= Q(at__gte=datetime.combine(wanted["since"], time.min, UTC))
    if wanted["until"]:
        match &= Q(at__lte=datetime.combine(wanted["until"], time.max, UTC))
    return match


@study_page(Right.VIEW_RECORDS)
def browse(scope: StudyScope) -> HttpResponse:
    filters, position = Filters(scope), Position(scope.request.GET)
    sources, blinded = [], scope.reader.withheld_instruments(scope.study)
    if filters.is_valid():
        match = _matching(filters.cleaned_data) & apart_from_answers(blinded)
        sources = [each.filter(match) for each in readable_entries(scope.actor, scope.study)]
    place = position.cleaned_data if position.is_valid() else {}
    stretch = stretch_of(sources, before=place.get("before"), after=place.get("after"))
    lines = lines_for(scope.reader, scope.study, stretch.entries)
    page = {"title": "Audit trail", "filters": filters, "stretch": stretch, "lines": lines}
    return scope.render("portal/audit.html", page | {"blinded": blinded})
