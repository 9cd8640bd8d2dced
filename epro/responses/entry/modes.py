"""The modes in which a form can be given, such as tablet or paper, and who may use each."""

from dataclasses import dataclass

from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.responses.models import Response
from epro.schedule.protocol import Protocol
from epro.studies.access import Right

Mode = Response.Mode
BY_THE_PATIENT = (Mode.HOME, Mode.TABLET)
BY_AN_INTERVIEWER = (Mode.INTERVIEW, Mode.TELEPHONE)


@dataclass(frozen=True)
class Giving:
    mode: Mode = Mode.HOME
    # Only with Mode.SURROGATE, which needs both.
    surrogate_relationship: str = ""
    surrogate_reason: str = ""

    @property
    def by_patient(self) -> bool:
        return self.mode in BY_THE_PATIENT

    @property
    def takes_declines(self) -> bool:
        """Declining is the patient's choice, and a rating asks the patient nothing."""
        return self.mode != Mode.RATING

    def can_continue(self, draft: Response) -> bool:
        """One response must not mix the patient's own answers with an interviewer's or a surrogate's."""
        for group in (BY_THE_PATIENT, BY_AN_INTERVIEWER):
            if self.mode in group:
                return draft.mode in group
        return (draft.mode, draft.surrogate_relationship) == (self.mode, self.surrogate_relationship)


AT_HOME = Giving()
ON_A_TABLET = Giving(Mode.TABLET)
# No definition lists it: it says how answers reached the record, not how they were asked.
IMPORTED = Giving(Mode.IMPORTED)


def modes_allowed(definition: Definition, protocol: Protocol) -> list[Mode]:
    modes = [Mode(name) for name in definition.modes]
    return [
        mode
        for mode in modes
        if (mode != Mode.SURROGATE or protocol.allow_surrogate)
        and (mode not in BY_THE_PATIENT or definition.respondent == "patient")
    ]


def may_decline(definition: Definition, protocol: Protocol) -> bool:
    return definition.may_decline and protocol.allow_decline


def right_to_enter(definition: Definition, mode: Mode) -> Right | None:
    """None where only the patient may."""
    if mode in BY_THE_PATIENT:
        return None
    if definition.respondent == "blinded_interviewer":
        return Right.INTERVIEW_BLIND
    rated = mode == Mode.RATING or (mode == Mode.IMPORTED and definition.respondent == "clinician")
    return Right.RATE if rated else Right.MANAGE_PARTICIPANTS


def check_giving(giving: Giving, definition: Definition, protocol: Protocol) -> None:
    if giving.mode not in modes_allowed(definition, protocol):
        raise Refused(f"{definition.short_name} cannot be given this way in this study: {giving.mode.label}.")
    if giving.mode != Mode.SURROGATE:
        if giving.surrogate_relationship or giving.surrogate_reason:
            raise Refused("Only a surrogate's response has a relationship and a reason.")
    elif (
        giving.surrogate_relationship not in Response.Relationship.values
        or giving.surrogate_reason not in Response.SurrogateReason.values
    ):
        raise Refused("Say how the surrogate is related to the patient, and why the patient cannot answer.")
