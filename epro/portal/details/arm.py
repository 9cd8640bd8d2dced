"""The page that records a participant's treatment arm and strata."""

from django import forms
from django.http import HttpResponse

from epro.errors import NotAllowed, Refused
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.details.fields import detail_fields, typed_details
from epro.schedule.details import Detail
from epro.studies.access import Right
from epro.studies.arms import may_allocate, remove_arm, set_arm
from epro.studies.details import details_of
from epro.studies.models import Study

# No arm can have this name, which is longer than any that a protocol takes.
_REMOVE = "-" * 61


def _is_locked(scope: ParticipantScope) -> bool:
    return scope.study.status == Study.Status.LOCKED


def _strata(scope: ParticipantScope) -> list[Detail]:
    return [each for each in scope.study.protocol.details if each.stratum and not each.identifying]


class ArmForm(forms.Form):
    def __init__(self, scope: ParticipantScope, current: str) -> None:
        super().__init__(scope.posted, initial={"arm": current})
        locked = _is_locked(scope)
        strata = [] if locked else _strata(scope)
        if arms := [(arm, arm) for arm in scope.study.protocol.arms]:
            if current and not locked:
                arms.append((_REMOVE, "None: it was set by mistake"))
            self.fields["arm"] = forms.ChoiceField(
                label="Arm", choices=arms, widget=forms.RadioSelect, required=not strata
            )
        self.fields.update(detail_fields(strata, details_of(scope.participant, identifying=False)))
        if locked or (current and not strata):
            self.fields["reason"] = ReasonField()
        else:
            self.fields["reason"] = ReasonField(
                required=False, help_text="Needed to change what is already recorded."
            )


def _recorded(scope: ParticipantScope) -> dict[str, object]:
    values = details_of(scope.participant, identifying=False)
    return {"Arm": scope.reader.arm(scope.participant)} | {
        each.name: values[each.key] for each in _strata(scope)
    }


@participant_page(Right.VIEW_RECORDS)
def allocate(scope: ParticipantScope) -> HttpResponse:
    participant, arms = scope.participant, scope.study.protocol.arms
    if not may_allocate(scope.rights):
        raise NotAllowed("Your role does not allow this.")
    if not (arms or _strata(scope)):
        raise Refused("The protocol names no treatment arms.")
    current = scope.reader.arm(participant) or ""
    if _is_locked(scope) and scope.posted is None and (current or not arms):
        raise Refused("The study is locked, so only an empty arm can be filled.")
    form = ArmForm(scope, current)

    def act(data: Cleaned) -> None:
        arm, strata, reason = data.get("arm", ""), typed_details(form), data["reason"]
        if arm == _REMOVE:
            remove_arm(actor=scope.actor, now=scope.now, participant=participant, reason=reason)
            arm = ""
            if not strata:
                return
        set_arm(
            actor=scope.actor, now=scope.now, participant=participant, arm=arm, strata=strata, reason=reason
        )

    intro = "Only staff with the permission to see arms can read the arm." if arms else ""
    if _is_locked(scope):
        intro += " The study is locked, so once it is saved it cannot be changed without unlocking."
    elif _strata(scope):
        intro += " Everyone who can open this record sees the strata."
    done = "Treatment arm saved." if arms else "Strata saved."
    if scope.posted and scope.posted.get("arm") == _REMOVE:
        done = "Treatment arm removed."
    title = ("Change" if current else "Set") + " the treatment arm"
    return action_page(
        scope,
        form,
        act,
        title=title if arms else "Record the strata",
        intro=intro.strip(),
        button="Save",
        done=done,
        editing=lambda: _recorded(scope),
    )
