"""Screening someone again after a screen failure, on a new record that is linked to the old one."""

from contextlib import suppress
from datetime import date, datetime

from django.db import transaction

from epro.audit.actors import Actor
from epro.conduct.enrolment import enrol
from epro.conduct.participation import next_record
from epro.errors import Refused
from epro.reminders.models import Preference
from epro.reminders.preferences import choose_time, opt_out
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.details import checked_value, details_of, is_erased
from epro.studies.identity import contact_of
from epro.studies.models import Participant, Study


def why_not_screened_again(participant: Participant) -> str:
    """Empty if they can be."""
    if participant.status != Participant.Status.SCREEN_FAILURE:
        return "Only someone whose status is “Screen failure” can be screened again."
    if record := next_record(participant):
        return f"They have already been screened again, as {record.code}."
    if is_erased(participant):
        return "Their identity was erased, and a linked record would name them again. Enrol them anew."
    return ""


@transaction.atomic
def screen_again(
    *, actor: Actor, now: datetime, participant: Participant, code: str = "", consent_on: date | None = None
) -> Participant:
    """The new record is enrolled today, with the person's details and their wishes about messages."""
    # Enrolling takes the study's lock, which always comes before a participant's.
    Study.objects.select_for_update(no_key=True).get(pk=participant.study_id)
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if why := why_not_screened_again(participant):
            raise Refused(why)
        participant.identity.refresh_from_db()
        new = enrol(
            actor=actor,
            now=now,
            site=participant.site,
            contact=contact_of(participant),
            code=code,
            time_zone=participant.time_zone,
            language=participant.language,
            consent_on=consent_on,
            channel=participant.channel,
            cohort=participant.cohort if participant.cohort in participant.study.protocol.cohorts else "",
            details=_details_to_copy(participant),
            screened_before=participant,
        )
        if wishes := Preference.objects.filter(participant=participant).first():
            if wishes.opted_out_at:
                opt_out(actor=actor, now=now, participant=new, via=Preference.Via(wishes.opted_out_via))
            # An amendment may have put their time into the quiet hours.
            with suppress(Refused):
                choose_time(actor=actor, now=now, participant=new, at=wishes.remind_at)
        trail.event("participant.screened_again")
        return new


def _details_to_copy(participant: Participant) -> dict[str, str]:
    """Not strata, which come with an arm, nor a value that an amendment has ruled out."""
    values = details_of(participant, identifying=False) | details_of(participant, identifying=True)
    copied = {}
    for detail in participant.study.protocol.details:
        if not detail.stratum:
            with suppress(Refused):
                copied[detail.key] = checked_value(detail, values[detail.key])
    return copied
