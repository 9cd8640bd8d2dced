"""The pages that change a participant's study details and correct their enrolment date."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.conduct import enrolment_date
from epro.errors import Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import DateField, ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.details.fields import detail_fields, typed_details
from epro.portal.details.panel import readable_details, spelled
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.details import changed_details, is_erased, set_details
from epro.studies.identity import Contact
from epro.studies.likenesses import KnownPeople, Newcomer


@participant_page(Right.MANAGE_PARTICIPANTS)
def edit_study_details(scope: ParticipantScope) -> HttpResponse:
    participant, current = scope.participant, readable_details(scope)
    erased = is_erased(participant)
    details = [
        each
        for each in scope.study.protocol.details
        if each.key in current and not each.stratum and not (erased and each.identifying)
    ]
    if not details:
        if scope.posted is None:
            return redirect(scope.home)
        raise Refused("The protocol has no details that can be recorded for this participant.")
    form = forms.Form(scope.posted)
    form.fields.update(detail_fields(details, current))
    if any(current[each.key] for each in details):
        form.fields["reason"] = ReasonField(
            required=False, help_text="Needed to change or remove what is already recorded."
        )

    def warn(data: Cleaned) -> list[str]:
        changed = changed_details(participant, typed_details(form), strata=False)
        known = KnownPeople(scope.actor, scope.study, reader=scope.reader, but=participant)
        return known.likenesses(Newcomer(Contact(), details=changed))

    def act(data: Cleaned) -> None:
        set_details(
            actor=scope.actor,
            now=scope.now,
            participant=participant,
            values=typed_details(form),
            reason=data.get("reason", ""),
        )

    def recorded() -> dict[str, object]:
        values = readable_details(scope)
        return {each.name: spelled(each, values[each.key]) for each in details}

    return action_page(
        scope,
        form,
        act,
        title="Edit study details",
        button="Save",
        done="Study details saved.",
        warn=warn,
        editing=recorded,
    )


class EnrolmentDateForm(forms.Form):
    on = DateField(label="Enrolment date")
    reason = ReasonField()


@participant_page(Right.MANAGE_PARTICIPANTS)
def correct_enrolment_date(scope: ParticipantScope) -> HttpResponse:
    participant = scope.participant

    def warn(data: Cleaned) -> list[str]:
        if data["on"] == participant.enrolled_on:
            raise Refused("That is already the enrolment date.")
        enrolment_date.check_enrolment_date(participant, data["on"], scope.now)
        return enrolment_date.warnings_for_enrolment_date(participant, data["on"], scope.now)

    def act(data: Cleaned) -> None:
        enrolment_date.correct_enrolment_date(
            actor=scope.actor, now=scope.now, participant=participant, **data
        )

    return action_page(
        scope,
        EnrolmentDateForm(scope.posted, initial={"on": participant.enrolled_on}),
        act,
        title="Correct the enrolment date",
        intro="Forms that count from enrolment move with it. No answer changes.",
        button="Save",
        done="Enrolment date corrected.",
        warn=warn,
        editing=lambda: {"Enrolment date": spell(participant.enrolled_on)},
    )
