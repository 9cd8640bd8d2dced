"""Enrolling a participant, and keeping their details up to date."""

from collections.abc import Mapping
from datetime import date, datetime

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.conduct.course.phases import begin_course
from epro.conduct.readdressing import follow_with_link, move_of
from epro.conduct.scheduling import check_date
from epro.errors import Refused
from epro.reminders.link_messages import remind_after_failure
from epro.responses.assessments.planning import replan
from epro.schedule.days import check_time_zone, local_date
from epro.schedule.protocol import LONGEST_STUDY_DAYS, Protocol
from epro.studies.access import Right, require
from epro.studies.changes import changing_participant, check_fields
from epro.studies.details import changed_details, store_details
from epro.studies.identity import Contact, store_contact
from epro.studies.languages import language_tag, offered_language
from epro.studies.links import issue_link
from epro.studies.models import FormerCode, Participant, Site, Study
from epro.studies.sites import require_open


@transaction.atomic
def enrol(
    *,
    actor: Actor,
    now: datetime,
    site: Site,
    contact: Contact,
    code: str = "",
    time_zone: str = "",
    day_one: date | None = None,
    language: str = "en",
    consent_on: date | None = None,
    channel: str = Participant.Channel.EMAIL,
    enrolled_on: date | None = None,
    cohort: str = "",
    details: Mapping[str, str] | None = None,
    screened_before: Participant | None = None,
) -> Participant:
    """The code defaults to the site's next number, and the time zone to the site's.

    `details` are the study's own, by key. `screened_before` is the record of the person's last screening.
    """
    # The study's lock keeps two enrolments from taking one code.
    study = Study.objects.select_for_update(no_key=True).get(pk=site.study_id)
    require(actor, Right.MANAGE_PARTICIPANTS, study, site)
    if study.status != Study.Status.LIVE:
        raise Refused(f"Participants can be enrolled only in a live study, and this one is {study.status}.")
    require_open(site)
    time_zone = time_zone or site.time_zone
    check_time_zone(time_zone)
    participant = Participant(
        study=study,
        site=site,
        code=code.strip() or _next_code(site),
        time_zone=time_zone,
        language=offered_language(study, language),
        enrolled_on=enrolled_on or local_date(now, time_zone),
        day_one=day_one,
        consent_on=consent_on,
        channel=channel,
        cohort=named_cohort(study.protocol, cohort),
        screened_before=screened_before,
    )
    check_fields(participant)
    check_recent(participant.enrolled_on, participant.today(now))
    if day_one:
        check_date(participant, "Day 1", day_one)
    if screened_before and screened_before.study_id != study.pk:
        raise Refused("The earlier screening must be in the same study.")
    _check_consent(participant, consent_on, now)
    if study.participants.filter(code__iexact=participant.code).exists():
        raise Refused(f"The code {participant.code} is already in use in this study.")
    participant.save()
    with recording(actor=actor, now=now, study_id=study.pk, participant_id=participant.pk) as trail:
        trail.added("participant.enrolled", participant)
        store_contact(trail, participant, contact)
        store_details(trail, participant, changed_details(participant, details or {}, strata=False), "")
        issue_link(trail, participant)
        begin_course(trail, participant)
        replan(trail, participant)
    return participant


def named_cohort(protocol: Protocol, typed: str) -> str:
    """As the protocol spells it, or empty for none."""
    typed = typed.strip()
    if not typed or typed in protocol.cohorts:
        return typed
    for cohort in protocol.cohorts:
        if cohort.casefold() == typed.casefold():
            return cohort
    raise Refused(f"The protocol has no cohort “{typed}”. It has: {', '.join(protocol.cohorts) or 'none'}.")


def check_recent(enrolled_on: date, today: date) -> None:
    if not 0 <= (today - enrolled_on).days <= LONGEST_STUDY_DAYS:
        raise Refused("The enrolment date cannot be in the future or more than 10 years ago.")


def _next_code(site: Site) -> str:
    number = site.participants.count() + 1
    present = Participant.objects.filter(study_id=site.study_id)
    former = FormerCode.objects.filter(participant__study_id=site.study_id)
    while any(codes.filter(code__iexact=f"{site.code}-{number:03}").exists() for codes in (present, former)):
        number += 1
    return f"{site.code}-{number:03}"


def _check_consent(participant: Participant, on: date | None, now: datetime) -> None:
    if on and on > participant.today(now):
        raise Refused("The consent date cannot be in the future.")
    if on and (participant.enrolled_on - on).days > LONGEST_STUDY_DAYS:
        raise Refused("The consent date cannot be more than 10 years before enrolment. Check the year.")


def change_consent(
    *, actor: Actor, now: datetime, participant: Participant, on: date | None, reason: str = ""
) -> None:
    """Changing a date that is already recorded needs a reason."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        _check_consent(participant, on, now)
        if participant.consent_on not in (None, on) and not reason.strip():
            raise Refused("Give a reason for changing the consent date.")
        trail.change("participant.consent_recorded", participant, consent_on=on, reason=reason)


def change_contact(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    contact: Contact,
    channel: str = "",
    replace_link: bool = False,
) -> None:
    """Works in a locked study, so that anyone can opt out of messages.

    No `channel` keeps the current one, and so does a nickname of None. With `replace_link`, giving up an
    address that messages go or went to replaces the link and resets the PIN, and a new address is sent the
    link. Either way, open forms whose reminder failed are reminded at a new address.
    """
    right = Right.MANAGE_PARTICIPANTS
    with changing_participant(participant, actor=actor, now=now, right=right, despite_lock=True) as trail:
        if channel and channel not in Participant.Channel.values:
            raise Refused(f"“{channel}” is not a channel.")
        move = move_of(participant, contact, channel)
        trail.change("participant.channel_changed", participant, channel=channel or participant.channel)
        store_contact(trail, participant, contact)
        sent = replace_link and follow_with_link(trail, participant, move)
        if move.redirects and not sent:
            remind_after_failure(participant, now)


def change_time_zone(*, actor: Actor, now: datetime, participant: Participant, time_zone: str) -> None:
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        check_time_zone(time_zone)
        if trail.change("participant.time_zone_changed", participant, time_zone=time_zone):
            replan(trail, participant)


def change_language(*, actor: Actor, now: datetime, participant: Participant, language: str) -> None:
    """A form already begun is finished in the language that it began in."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if language_tag(language) != participant.language:
            tag = offered_language(participant.study, language)
            trail.change("participant.language_changed", participant, language=tag)
