"""Whether a pause or an ending excuses an unanswered form, and whether paper can still fill it."""

from collections.abc import Sequence
from datetime import datetime

from epro.responses.models import Assessment
from epro.studies.models import Participant, StatusChange
from epro.studies.status_grounds import CONSENTED_AGAIN
from epro.studies.status_history import change_in_force, ending_before

Cause = Assessment.Cause
EXCUSES = (Cause.PAUSED, Cause.ENDED)


def excuse_for(form: Assessment, changes: Sequence[StatusChange]) -> str:
    """The cause, by their status on the form's last day. Empty if it was expected."""
    if not (change := change_in_force(changes, form.last_day)):
        return ""
    # Until a new consent was entered they had no link, so nothing was asked of them.
    never_asked = change.ground == CONSENTED_AGAIN and form.closes_at <= change.entered_at
    if change.status in Participant.ENDED or never_asked:
        return Cause.ENDED
    return Cause.PAUSED if change.status == Participant.Status.PAUSED else ""


def takes_late_sheet(form: Assessment, changes: Sequence[StatusChange], now: datetime) -> bool:
    """Whether a pause, an ending or an event cancelled it, although they can have filled it in by then."""
    excused = form.cause in (*EXCUSES, Cause.EVENT)
    if form.status != Assessment.Status.CANCELLED or not excused or now < form.opens_at:
        return False
    first_day = form.due_on if form.kind == Assessment.Kind.DIARY else form.opens_locally.date()
    if form.cause == Cause.EVENT:
        ending = [each.key for each in form.participant.study.protocol.events if each.cancels_rest]
        standing = form.participant.occurrences.filter(event__in=ending, cancelled_at=None)
        if form.kind == Assessment.Kind.DIARY or standing.filter(on__lt=first_day).exists():
            return False
    return not (ending_before(changes, first_day) and ending_before(changes, form.last_day))
