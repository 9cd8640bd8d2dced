"""What a participant's status was on a past date, and so whether they can have answered on it."""

from collections.abc import Iterable
from datetime import date

from epro.errors import Refused
from epro.schedule.days import spell
from epro.studies.models import Participant, StatusChange


def course_of(participant: Participant) -> list[StatusChange]:
    """The changes that were not undone, in the order in which they were entered."""
    return list(participant.status_changes.filter(undone_at=None).order_by("pk"))


def change_in_force(changes: Iterable[StatusChange], on: date) -> StatusChange | None:
    """An ending that came to light late overrules what was entered before it."""
    return next((each for each in reversed(list(changes)) if each.on <= on), None)


def ending_before(changes: Iterable[StatusChange], on: date) -> StatusChange | None:
    """What had ended their participation before that day. A later death does not move a withdrawal."""
    endings: list[StatusChange] = []
    for each in changes:
        if each.on <= on:
            endings = [*endings, each] if each.status in Participant.ENDED else []
    return min((each for each in endings if each.on < on), key=lambda each: each.on, default=None)


def check_could_answer(participant: Participant, on: date) -> None:
    """Refuses a date after participation ended. The day of the ending itself counts, and so does a pause."""
    if ending := ending_before(course_of(participant), on):
        raise Refused(
            f"{spell(on)} is after participation ended, on {spell(ending.on)} "
            f"({ending.get_status_display().lower()}). Check both dates."
        )


def was_paused(participant: Participant, on: date) -> bool:
    change = change_in_force(course_of(participant), on)
    return bool(change and change.status == Participant.Status.PAUSED)
