"""Saving answers one by one, and sending the form."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.responses.assessments.availability import ASSESSMENT, Availability, NotOpen, require_open
from epro.responses.assessments.drafts import needs_check
from epro.responses.attesting import require_attested
from epro.responses.entry.completing import complete
from epro.responses.entry.modes import AT_HOME, Giving, Mode, check_giving, right_to_enter
from epro.responses.entry.progress import Progress, last_answered_at, progress_of
from epro.responses.entry.storing import (
    DECLINED,
    Given,
    continue_response,
    start_response,
    store_answers,
)
from epro.responses.models import Assessment, Response
from epro.schedule.days import local_date
from epro.studies.access import Right
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.questionnaires import definitions_of


class Incomplete(Refused):
    def __init__(self, items: list[str]) -> None:
        super().__init__(f"These questions have no answer yet: {', '.join(items)}.")
        self.items = items


class ChangedMeanwhile(Refused):
    def __init__(self, items: list[str]) -> None:
        super().__init__(f"These answers were changed after the page was opened: {', '.join(items)}.")
        self.items = items


@contextmanager
def _answering(
    actor: Actor, now: datetime, assessment: Assessment, giving: Giving
) -> Iterator[tuple[Trail, Progress]]:
    participant = assessment.participant
    if giving.mode == Mode.PAPER:
        raise Refused("A paper form is keyed in whole, with the date on which it was filled in.")
    right = None
    if not giving.by_patient:
        right = right_to_enter(definitions_of(participant.study)[assessment.instrument], giving.mode)
    try:
        with changing_participant(
            participant, actor=actor, now=now, right=right, by_patient=giving.by_patient
        ) as trail:
            ASSESSMENT.refresh(assessment)
            assessment.participant = participant
            require_open(assessment, now)
            progress = progress_of(assessment, now, giving)
            if giving.by_patient and progress.definition.respondent != "patient":
                raise NotOpen(Availability.NOT_NEEDED)
            check_giving(giving, progress.definition, participant.study.protocol)
            if right == Right.INTERVIEW_BLIND:
                require_attested(actor, assessment, now)
            if progress.response:
                progress.response.participant = participant
                continue_response(trail, progress.response, giving)
            yield trail, progress
    except StudyLocked:
        raise NotOpen(Availability.CLOSED) from None


def save_answers(
    *,
    actor: Actor,
    now: datetime,
    assessment: Assessment,
    answers: Mapping[str, Given],
    giving: Giving = AT_HOME,
) -> Progress:
    """The first answer starts the response, so that merely opening a form records nothing."""
    with _answering(actor, now, assessment, giving) as (trail, progress):
        if not answers:
            raise Refused("There is no answer to save.")
        if DECLINED in answers.values() and not giving.takes_declines:
            raise Refused("A clinician's rating cannot be declined.")
        if not progress.response:
            progress.response = start_response(
                trail, assessment, progress.pack, replacing=progress.stale, giving=giving
            )
        store_answers(trail, progress.response, progress.answers, answers)
        return progress


def send_response(
    *, actor: Actor, now: datetime, assessment: Assessment, giving: Giving = AT_HOME, shown: int | None = None
) -> Response:
    """`shown` is the `Progress.newest` that the sender saw. If an answer is newer, nothing is sent."""
    with _answering(actor, now, assessment, giving) as (trail, progress):
        _require_unchanged(progress, shown)
        missing = [item.key for item in progress.unanswered if not item.optional]
        if missing or not progress.response:
            raise Incomplete(missing)
        complete(
            trail,
            assessment,
            progress.response,
            progress.answers,
            answered_at=_dated_by(progress, now, giving),
        )
        return progress.response


def confirm_answers(
    *, actor: Actor, now: datetime, assessment: Assessment, giving: Giving = AT_HOME, shown: int | None = None
) -> None:
    """The patient says that the answers of an old draft still hold. `shown` is as for `send_response`."""
    with _answering(actor, now, assessment, giving) as (trail, progress):
        _require_unchanged(progress, shown)
        if progress.response and needs_check(progress.response, now):
            trail.change("response.checked", progress.response, checked_at=now)


def _require_unchanged(progress: Progress, shown: int | None) -> None:
    if shown is not None and progress.newest > shown:
        raise ChangedMeanwhile([key for key, answer in progress.answers.items() if answer.pk > shown])


def _dated_by(progress: Progress, now: datetime, giving: Giving) -> datetime:
    """Pressing Send on a later day must not cost a baseline that leaving the form unsent would keep."""
    last, zone = last_answered_at(progress.answers), progress.assessment.time_zone
    kept = giving.by_patient and progress.assessment.participant.study.protocol.keep_drafts
    return last if kept and local_date(last, zone) != local_date(now, zone) else now
