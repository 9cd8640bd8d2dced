"""The “Give this form” page: the modes that are open to the reader now, and why the others are not."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from epro.conduct.baseline_warnings import baseline_caution
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.care.calendar import TAKES_PAPER, FormRow, state_of
from epro.responses.assessments.availability import NotOpen, live_response, require_open
from epro.responses.assessments.excuses import takes_late_sheet
from epro.responses.entry.modes import Mode, modes_allowed, right_to_enter
from epro.responses.models import Assessment
from epro.studies.access import Right
from epro.studies.languages import language_name, without_wording
from epro.studies.questionnaires import definitions_of
from epro.studies.status_history import course_of

_ABOUT = {
    Mode.HOME: "The patient answers on their own phone or computer.",
    Mode.TABLET: "The patient answers on this device. Handing it over signs you out.",
    Mode.INTERVIEW: "You read the script out and enter each answer.",
    Mode.TELEPHONE: "You call the patient, read the script out and enter each answer.",
    Mode.SURROGATE: "Someone who knows the patient's views answers, because the patient cannot.",
    Mode.PAPER: "Print it, then key it in with the date on which it was filled in.",
    Mode.RATING: "Your own judgement, made apart from the patient's answers.",
}
_ONLY = {
    Right.INTERVIEW_BLIND: "Only a blinded interviewer can give this form.",
    Right.RATE: "Only a clinician can give this rating.",
}


@dataclass(frozen=True)
class Way:
    mode: Mode
    # What it is or, with no links, why it is not offered.
    note: str
    links: dict[str, str]


def _takes_paper(scope: ParticipantScope, form: FormRow) -> bool:
    return form.state in TAKES_PAPER or takes_late_sheet(
        form.assessment, course_of(scope.participant), scope.now
    )


def _barred(scope: ParticipantScope, form: FormRow, mode: Mode) -> str:
    definition = form.definition
    if mode not in modes_allowed(definition, scope.study.protocol):
        if mode == Mode.SURROGATE and "surrogate" in definition.modes:
            return "This study's protocol does not allow a surrogate."
        return f"{definition.short_name} is not given this way."
    right = right_to_enter(definition, mode)
    if right and right not in scope.rights:
        return _ONLY.get(right, "Your role does not allow this.")
    if definition in without_wording(scope.study, scope.participant.language):
        return f"There is no approved wording in {language_name(scope.participant.language)}."
    if mode == Mode.PAPER and (form.state == Assessment.Status.UPCOMING or _takes_paper(scope, form)):
        return ""
    try:
        require_open(form.assessment, scope.now)
    except NotOpen as refusal:
        return str(refusal)
    return ""


def _links(scope: ParticipantScope, form: FormRow, mode: Mode) -> dict[str, str]:
    url, pk = scope.participant_url, form.assessment.pk
    match mode:
        case Mode.HOME:
            return {"Show the personal link": url("link")}
        case Mode.TABLET:
            return {"Hand over this device": url("handover")}
        case Mode.SURROGATE:
            return {"Ask a surrogate": url("surrogate", pk)}
        case Mode.RATING:
            return {"Give the rating": url("rating", pk)}
        case Mode.PAPER:
            keying = {"Key in a paper form": url("paper_entry", pk)} if _takes_paper(scope, form) else {}
            return {"Print a blank form": url("paper_form", pk)} | keying
    blind = form.definition.respondent == "blinded_interviewer"
    return {mode.label: url("blind_interview" if blind else "interview", pk, mode.value)}


def _way(scope: ParticipantScope, form: FormRow, mode: Mode) -> Way:
    why_not = _barred(scope, form, mode)
    return Way(mode, why_not, {}) if why_not else Way(mode, _ABOUT[mode], _links(scope, form, mode))


@participant_page(Right.MANAGE_PARTICIPANTS)
def give(scope: ParticipantScope, assessment: int) -> HttpResponse:
    found = get_object_or_404(scope.participant.assessments, pk=assessment)
    definition, response = definitions_of(scope.study)[found.instrument], live_response(found)
    form = FormRow(found, definition, state_of(found, scope.now), response.pk if response else None)
    ways = [_way(scope, form, mode) for mode in Mode if mode != Mode.IMPORTED]
    page = {
        "title": "Give this form",
        "row": form,
        "response": response,
        "baseline_caution": baseline_caution(found, definition, scope.now),
        "language": language_name(scope.participant.language),
        "untranslated": definition in without_wording(scope.study, scope.participant.language),
        "offered": [way for way in ways if way.links],
        "barred": [way for way in ways if not way.links],
    }
    return scope.render("portal/give.html", page)
