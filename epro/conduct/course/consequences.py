"""What a change of status, or undoing one, will bring about, in words for staff to read beforehand."""

from datetime import date

from epro.conduct.course.phases import phase_on
from epro.conduct.participation import neighbours, resulting_status, status_after
from epro.reminders.addresses import why_unreachable
from epro.schedule.days import spell
from epro.schedule.protocol import Event
from epro.studies.details import is_erased
from epro.studies.models import Occurrence, Participant, StatusChange
from epro.studies.pins import pin_of

Status = Participant.Status
_MESSAGES = "Messages start again, and one can go out within a minute."
_PAUSING = "They get no messages, and no form counts as missed. Their link says that their forms are paused."
_ENDING = (
    "Their link and messages stop at once, and unanswered forms from this date on are cancelled. "
    "No answer changes, and a paper form that was filled in by this date can still be keyed in."
)
IN_GENERAL = [
    "During a pause, and after participation ends, there are no messages and no form counts as missed.",
    "Ending it also stops the link, and a return starts messages again. No answer changes.",
]
_AFTERWARDS: dict[str, str] = {
    Status.WITHDRAWN: "If they stop only the treatment and go on answering, they are off treatment instead.",
    Status.LOST: "If you reach them again, they can resume.",
    Status.SCREEN_FAILURE: "They can be screened again later, on a linked record.",
    Status.ENROLLED_IN_ERROR: "The record and its code stay in the study.",
}


def consequences_of(participant: Participant, status: str, today: date) -> list[str]:
    if participant.status in Participant.ENDED and status in Participant.ENDED:
        return ["Their link and messages stay stopped, and the earlier ending stays in the history."]
    if status in Participant.ENDED:
        return [_ENDING, *filter(None, [_AFTERWARDS.get(status)])]
    if status == Status.PAUSED:
        return [_PAUSING]
    if participant.is_answering:
        if about_events := events_bearing_on(participant, status):
            return [_becoming(status), *about_events]
        return ["Their link, forms and messages go on as before."]
    said = [
        _becoming(resulting_status(participant, status, today)),
        "Forms that closed meanwhile stay excused, and those whose window is still open are asked.",
    ]
    if participant.status != Status.WITHDRAWN:
        return [*said, _reaching(participant)]
    pin = ", and their PIN is reset" if pin_of(participant) else ""
    said.append(f"They get a new link{pin}. The old link and card never work again.")
    if is_erased(participant):
        said.append("Their identity was erased, and this does not bring it back.")
    why = why_unreachable(participant)
    return [*said, f"No message will be sent, so hand over the new card. {why}" if why else _MESSAGES]


def treatment_event(participant: Participant) -> tuple[Event | None, Occurrence | None]:
    """The protocol's event that ends treatment, and theirs if it is recorded."""
    events = {each.key: each for each in participant.study.protocol.events if each.marks == "off_treatment"}
    recorded = participant.occurrences.filter(event__in=events, cancelled_at=None).order_by("on").first()
    return (events[recorded.event] if recorded else next(iter(events.values()), None)), recorded


def events_bearing_on(participant: Participant, status: str) -> list[str]:
    """What stopping or restarting treatment leaves undone, because only the protocol's event does it."""
    restarts = (participant.status, status) == (Status.OFF_TREATMENT, Status.ACTIVE)
    if not restarts and status != Status.OFF_TREATMENT:
        return []
    event, recorded = treatment_event(participant)
    if event and not recorded and not restarts:
        cancels = " and cancels the rest of the schedule" if event.cancels_rest else ""
        return [
            f"Taking them off treatment here changes no form. Only the event “{event.name}” brings its "
            f"visits{cancels}. Recording it takes them off treatment too."
        ]
    if not (event and recorded and restarts):
        return []
    stay = (
        "The visits and diary days that it cancelled stay cancelled, and its own visits are still asked."
        if event.cancels_rest
        else "Its own visits are still asked."
    )
    return [
        f"Restarting treatment leaves “{event.name}” of {spell(recorded.on)} standing. {stay}",
        "If that event was a mistake, cancel it instead. That puts their schedule back as it was.",
    ]


def consequences_of_undoing(change: StatusChange, today: date) -> list[str]:
    participant, (before, _) = change.participant, neighbours(change)
    status = status_after(before)
    if status not in Participant.ANSWERING:
        said = [_becoming(status)]
        if status == Status.PAUSED:
            return [*said, _PAUSING]
        stay = "stay stopped" if participant.status in Participant.ENDED else "stop at once"
        return [*said, f"Their link and messages {stay}."]
    said = [_becoming(phase_on(participant, before, today))]
    if participant.is_answering:
        return said
    return [*said, _reaching(participant), "Forms that closed meanwhile count as missed."]


def _becoming(status: str) -> str:
    return f"Their status will be “{Status(status).label}”."


def _reaching(participant: Participant) -> str:
    if not participant.links.filter(revoked_at=None).exists():
        return "Their link is revoked, so they get no messages until you issue a new one."
    link = "Their link works again at once. " if participant.status in Participant.ENDED else ""
    why = why_unreachable(participant)
    return link + (f"No message will be sent. {why}" if why else _MESSAGES)
