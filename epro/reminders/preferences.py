"""A participant's say in their messages. It is not clinical data, so a lock allows all but a new language."""

from contextlib import AbstractContextManager
from datetime import datetime, time

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.reminders.models import Preference
from epro.reminders.planning import retime_reminders
from epro.schedule.reminding import is_quiet
from epro.studies.access import Right
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.languages import languages_of, wording_warnings
from epro.studies.models import Participant, Study


def opt_out(*, actor: Actor, now: datetime, participant: Participant, via: Preference.Via) -> None:
    with _changing(participant, actor, now) as trail:
        if not (preference := _preference(trail, participant)).opted_out_at:
            trail.change("messages.opted_out", preference, opted_out_at=now, opted_out_via=via.value)


def opt_in(*, actor: Actor, now: datetime, participant: Participant) -> None:
    with _changing(participant, actor, now) as trail:
        trail.change(
            "messages.opted_in", _preference(trail, participant), opted_out_at=None, opted_out_via=""
        )


def choose_time(*, actor: Actor, now: datetime, participant: Participant, at: time | None) -> None:
    """`at` is on the participant's own clock. None goes back to the study's times."""
    with _changing(participant, actor, now) as trail:
        protocol = participant.study.protocol
        stored = Preference.objects.filter(participant=participant).first()
        if at == (stored.remind_at if stored else None):
            return
        if at and is_quiet(at, protocol):
            quiet = f"{protocol.quiet_from:%H:%M} to {protocol.quiet_until:%H:%M}"
            raise Refused(f"Choose a time outside the study's quiet hours, {quiet}.")
        trail.change("messages.time_chosen", _preference(trail, participant), remind_at=at)
        retime_reminders(participant, now)


def languages_on_offer(participant: Participant) -> list[str]:
    """Their own, and those that would cost them no form and no licensed wording."""
    study = participant.study
    others = [] if study.status == Study.Status.LOCKED else languages_of(study)
    return sorted({participant.language, *(tag for tag in others if not wording_warnings(study, tag))})


def choose_language(*, actor: Actor, now: datetime, participant: Participant, language: str) -> None:
    """Of messages and questionnaires alike."""
    with _changing(participant, actor, now) as trail:
        if language != participant.language and participant.study.status == Study.Status.LOCKED:
            raise StudyLocked
        if language not in languages_on_offer(participant):
            raise Refused("The study's questionnaires are not all ready in that language.")
        trail.change("participant.language_changed", participant, language=language)


def _changing(participant: Participant, actor: Actor, now: datetime) -> AbstractContextManager[Trail]:
    return changing_participant(
        participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS, by_patient=True, despite_lock=True
    )


def _preference(trail: Trail, participant: Participant) -> Preference:
    stored = Preference.objects.filter(participant=participant).first()
    return stored or trail.add("messages.preferences_recorded", Preference(participant=participant))
