"""Enrolling so that a request sent twice makes one participant."""

from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils.crypto import salted_hmac

from epro.api.bodies import Enrolment
from epro.api.models import Receipt, Token
from epro.api.problems import Failure, heed
from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.conduct.enrolment import enrol, named_cohort
from epro.errors import Refused
from epro.studies.access import Right, require, rights_of
from epro.studies.codes import formerly_coded
from epro.studies.details import changed_details
from epro.studies.identity import Contact, contact_of
from epro.studies.languages import language_tag, offered_language, wording_warnings
from epro.studies.likenesses import former_code_warning
from epro.studies.models import Participant, Site, Study
from epro.studies.phones import mobile_number


@transaction.atomic
def enrol_once(
    *, actor: Actor, now: datetime, site: Site, details: Enrolment, key: str, token: Token | None = None
) -> tuple[Participant, bool]:
    """Also says whether the participant is new. A key belongs to the role, and so outlives a token."""
    # The second of two simultaneous requests waits here, and then finds what the first made.
    study = Study.objects.select_for_update(no_key=True).get(pk=site.study_id)
    require(actor, Right.MANAGE_PARTICIPANTS, study, site)
    if not (key or details.code):
        why = "Give a code or an Idempotency-Key header, so that a repeated request can be recognised."
        raise Failure(422, "invalid", why)
    named = {"membership_id": actor.membership_id, "key_digest": _digest(key)}
    # Salted with the key, which is not kept, so that no guess at a name can be tested against it.
    request_digest = _digest(
        key + details.model_dump_json(exclude={"accept_warnings"}, exclude_defaults=True)
    )
    if key and (receipt := Receipt.objects.filter(**named).first()):
        if receipt.request_digest != request_digest:
            raise Failure(409, "key_reused", "This Idempotency-Key was already used with other details.")
        if Right.MANAGE_PARTICIPANTS not in rights_of(actor, study, receipt.participant.site):
            raise Refused("This participant was enrolled already, and has since moved to another site.")
        return receipt.participant, False
    earlier = _enrolled_by_code(site, details, token) if details.code else None
    participant = earlier or _enrol(actor, now, site, details)
    if key:
        Receipt.objects.create(**named, request_digest=request_digest, participant=participant)
    return participant, not earlier


def _enrolled_by_code(site: Site, details: Enrolment, token: Token | None) -> Participant | None:
    """Whom an earlier copy of this request made, even if their code has been corrected since."""
    everyone = site.study.participants.all()
    if holder := everyone.filter(code__iexact=details.code).first():
        if holder.site_id != site.pk or not _may_compare(token, holder, details):
            raise Refused(f"The code {details.code} is already in use in this study.")
        if not _has_details(holder, details):
            raise Refused(f"The code {holder.code} is already in use in this study, with other details.")
        return holder
    if former := formerly_coded(everyone, details.code):
        comparable = former.site_id == site.pk and _may_compare(token, former, details)
        if comparable and _has_details(former, details):
            return former
        heed([former_code_warning(details.code)], accepted=details.accept_warnings)
    return None


def _may_compare(token: Token | None, participant: Participant, details: Enrolment) -> bool:
    """A match confirms a name, so a limited token gets one only with what it sent itself."""
    if not (token and token.limited):
        return True
    # Screening again copies an identity that the token never saw.
    if participant.screened_before_id:
        return False
    subjects = ["identity", "detailvalue"] if details.details else ["identity"]
    written = Entry.objects.filter(
        Q(action="participant.enrolled") | Q(subject__in=subjects),
        chain=chain_name(participant_id=participant.pk),
    )
    own = written.filter(actor_id=token.actor.id, actor_name__contains=token.label)
    return 0 < own.count() == written.count()


def _enrol(actor: Actor, now: datetime, site: Site, details: Enrolment) -> Participant:
    language = offered_language(site.study, details.language)
    heed(wording_warnings(site.study, language), accepted=details.accept_warnings)
    return enrol(
        actor=actor,
        now=now,
        site=site,
        contact=Contact(details.name, details.email, details.phone, details.nickname),
        code=details.code,
        time_zone=details.time_zone,
        day_one=details.day_one,
        language=language,
        consent_on=details.consent_on,
        channel=details.channel,
        enrolled_on=details.enrolled_on,
        cohort=details.cohort,
        details=details.details,
    )


def _has_details(participant: Participant, details: Enrolment) -> bool:
    """A date, nickname, cohort or detail that the request leaves out may have been set since."""
    site = participant.site
    by_text = details.channel == Participant.Channel.SMS.value
    phone = mobile_number(details.phone, site.country) if by_text else details.phone
    contact = contact_of(participant)
    given = {key: value for key, value in details.details.items() if value}
    return (
        contact == Contact(details.name, details.email, phone, details.nickname or contact.nickname)
        and participant.channel == details.channel
        and participant.language == language_tag(details.language)
        and participant.time_zone == (details.time_zone or site.time_zone)
        and details.consent_on in (None, participant.consent_on)
        and details.day_one in (None, participant.day_one)
        and details.enrolled_on in (None, participant.enrolled_on)
        and named_cohort(participant.study.protocol, details.cohort) in ("", participant.cohort)
        and not changed_details(participant, given, strata=False)
    )


def _digest(text: str) -> str:
    return salted_hmac("epro.api.receipt", text, settings.EPRO_AUDIT_KEY, algorithm="sha256").hexdigest()
