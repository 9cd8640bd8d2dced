"""The page for recording why forms were missed."""

from django import forms
from django.http import HttpResponse

from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.responses.assessments.missed import explainable, record_missed_reason
from epro.responses.models import Assessment
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.changes import StudyLocked
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of

_LONGEST_ADDRESS = 200


class MissedForm(forms.Form):
    cause = forms.ChoiceField(
        label="Reason",
        choices=[(cause.value, cause.label) for cause in Assessment.STAFF_CAUSES],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose a reason."},
    )
    note = ReasonField(
        required=False, help_text="Shown on the participant's page, and kept in the audit trail."
    )

    def __init__(self, scope: ParticipantScope, offered: list[tuple[Assessment, str]]) -> None:
        super().__init__(scope.posted)
        asked_for = [each for each, _ in offered if str(each.pk) == scope.request.GET.get("form")]
        if asked_for:
            self.initial = {"cause": asked_for[0].cause, "note": _note(scope, asked_for[0])}
        self.fields["assessments"] = forms.TypedMultipleChoiceField(
            label="Forms",
            help_text="The reason goes to every ticked form.",
            coerce=int,
            choices=[(each.pk, label) for each, label in offered],
            initial=[each.pk for each in asked_for or [each for each, _ in offered if not each.cause]],
            widget=forms.CheckboxSelectMultiple,
            error_messages={
                "required": "Tick at least one.",
                "invalid_choice": "One of those no longer counts as missed. Check the list and save again.",
            },
        )
        self.order_fields(["assessments"])


def _note(scope: ParticipantScope, assessment: Assessment) -> str:
    note = assessment.cause_note if assessment.cause and scope.sees_identity() else None
    return note.text if note else ""


def _offered(scope: ParticipantScope) -> list[tuple[Assessment, str]]:
    """Those with no reason come first."""
    definitions = definitions_of(scope.study)
    found = scope.participant.assessments.filter(explainable(scope.now)).select_related("cause_note")
    offered = []
    for each in sorted(found.order_by("due_on", "position", "pk"), key=lambda each: bool(each.cause)):
        label = f"{definitions[each.instrument].short_name}, {each.label or 'diary'}, {spell(each.due_on)}"
        now = ": ".join(filter(None, [each.get_cause_display(), _note(scope, each)]))
        offered.append((each, f"{label} ({now})" if now else label))
    return offered


def _way_back(scope: ParticipantScope) -> str:
    """To the worklist as it was left, and to no other address that a link may name."""
    wanted = scope.request.GET.get("next", "")
    from_today = wanted.startswith(scope.study_url("today")) and len(wanted) <= _LONGEST_ADDRESS
    return wanted if from_today and wanted.isprintable() else scope.home


@participant_page(Right.MANAGE_PARTICIPANTS)
def explain_missed(scope: ParticipantScope) -> HttpResponse:
    if scope.study.status == Study.Status.LOCKED:
        raise StudyLocked
    offered, back = _offered(scope), _way_back(scope)

    def act(data: Cleaned) -> str:
        record_missed_reason(
            actor=scope.actor,
            now=scope.now,
            participant=scope.participant,
            assessment_ids=data["assessments"],
            cause=data["cause"],
            note=data["note"],
        )
        return back

    return action_page(
        scope,
        MissedForm(scope, offered),
        act,
        title="Why was it missed?",
        intro="The forms stay missed. The reason is coded, and goes into reports and exports.",
        button="Save the reason",
        done="Reason saved.",
        editing=lambda: {"Reasons": "; ".join(label for each, label in _offered(scope) if each.cause)},
        template="portal/form.html" if offered else "portal/problem.html",
        context={"back": back, "why": "This participant has no missed form that takes a reason."},
    )
