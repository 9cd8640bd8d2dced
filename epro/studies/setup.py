"""Setting a study up: the study itself, its sites, its protocol and going live."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Trail, recording
from epro.errors import Refused
from epro.schedule.breaches import breaches
from epro.schedule.days import check_time_zone
from epro.schedule.flaws import new_flaws
from epro.schedule.protocol import Protocol
from epro.studies.access import require_administrator
from epro.studies.changes import changing_study, check_fields
from epro.studies.models import Membership, ProtocolVersion, Role, Site, Study
from epro.studies.questionnaires import adopt_builtins, definitions_of, require_wording, stand_in_instruments
from epro.studies.sites import hold_site, sites_in, was_used

# Loose, because a site may add an extension or a second number.
has_a_number = RegexValidator(r"\d", "Give a number that a patient can call.")


def find_study(code: str) -> Study:
    if study := Study.objects.filter(code__iexact=code).first():
        return study
    known = ", ".join(Study.objects.order_by("code").values_list("code", flat=True)) or "none"
    raise Refused(f"There is no study “{code}”. Studies here: {known}.")


@transaction.atomic
def create_study(
    *, actor: Actor, now: datetime, code: str, name: str, protocol: Protocol, synthetic: bool = False
) -> Study:
    require_administrator(actor)
    study = Study(code=code, name=name, synthetic=synthetic)
    check_fields(study)
    if Study.objects.filter(code__iexact=code).exists():
        raise Refused(f"There is already a study with the code {code}.")
    study.save()
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        trail.added("study.created", study)
        store_protocol(trail, study, protocol)
    return study


@transaction.atomic
def start_study(*, actor: Actor, now: datetime, code: str, name: str, protocol: Protocol) -> Study:
    """Create a draft study, with the administrator who asked as its manager."""
    if actor.kind != "staff" or actor.id is None:
        raise Refused("Only a member of staff can become a study's manager.")
    study = create_study(actor=actor, now=now, code=code, name=name, protocol=protocol)
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        trail.add("role.granted", Membership(staff_id=actor.id, study=study, role=Role.MANAGER))
    return study


def rename_study(*, actor: Actor, now: datetime, study: Study, name: str) -> None:
    """The code stays, because addresses and exported files carry it."""
    with changing_study(study, actor=actor, now=now) as trail:
        check_fields(Study(code=study.code, name=name))
        trail.change("study.renamed", study, name=name)


def store_protocol(trail: Trail, study: Study, protocol: Protocol, *, reason: str = "") -> None:
    """Make `protocol` the study's next version, unless it breaks an instrument's rules or gains a flaw."""
    adopt_builtins(trail, study, protocol.instruments)
    definitions = definitions_of(study)
    flaws = new_flaws(protocol, study.protocol, definitions=definitions)
    if problems := breaches(protocol, definitions) + flaws:
        raise Refused(" ".join(problems))
    if study.status == Study.Status.LIVE:
        require_wording(study, protocol.instruments)
    version = ProtocolVersion(
        study=study,
        number=study.protocol_versions.count() + 1,
        document=protocol.model_dump_json(),
        created_at=trail.now,
    )
    trail.add("protocol.saved", version, reason=reason)
    trail.change("protocol.adopted", study, protocol_version_id=version.pk)


def add_site(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    code: str,
    name: str,
    time_zone: str,
    phone: str,
    emergency_number: str,
    country: str = "",
) -> Site:
    with changing_study(study, actor=actor, now=now) as trail:
        site = Site(
            study=study,
            code=code,
            name=name,
            time_zone=time_zone,
            phone=phone,
            emergency_number=emergency_number,
            country=country,
        )
        _check_site(site)
        _release_code(trail, study, code)
        return trail.add("site.added", site)


def change_site(
    *,
    actor: Actor,
    now: datetime,
    site: Site,
    code: str,
    name: str,
    time_zone: str,
    phone: str,
    emergency_number: str,
    country: str = "",
    reason: str = "",
) -> None:
    """Participants keep their own time zones: the site's is only the default at enrolment."""
    details = {
        "code": code,
        "name": name,
        "time_zone": time_zone,
        "phone": phone,
        "emergency_number": emergency_number,
        "country": country,
    }
    with changing_study(site.study, actor=actor, now=now) as trail:
        site.refresh_from_db()
        hold_site(site)
        if code != site.code and was_used(site):
            has = "has" if site.participants.exists() else "has had"
            raise Refused(f"Site {site.code} {has} participants, so its code cannot change.")
        _check_site(Site(pk=site.pk, study_id=site.study_id, **details))
        _release_code(trail, site.study, code)
        trail.change("site.changed", site, reason=reason, **details)


def _release_code(trail: Trail, study: Study, code: str) -> None:
    """A removed site gives up its code, for one that nobody can type."""
    for removed in study.sites.filter(code__iexact=code, removed_at__isnull=False):
        trail.change("site.code_released", removed, code=f"~{removed.pk}")


def _check_site(site: Site) -> None:
    check_fields(site)
    check_time_zone(site.time_zone)
    for label, number in [("Phone", site.phone), ("Emergency number", site.emergency_number)]:
        try:
            has_a_number(number)
        except ValidationError as error:
            raise Refused(f"{label}: {' '.join(error.messages)}") from None
    if sites_in(site.study).filter(code__iexact=site.code).exclude(pk=site.pk).exists():
        raise Refused(f"The study already has a site with the code {site.code}.")


def go_live(*, actor: Actor, now: datetime, study: Study, accept_stand_in: bool = False) -> None:
    with changing_study(study, actor=actor, now=now) as trail:
        if not sites_in(study).exists():
            raise Refused("Add a site first.")
        if not study.protocol.instruments:
            raise Refused("Schedule at least one questionnaire first.")
        require_wording(study, study.protocol.instruments)
        if stand_ins := stand_in_instruments(study):
            if not accept_stand_in:
                raise Refused(
                    f"{', '.join(stand_ins)}: the wording is a stand-in, not the validated text. "
                    "Load the owner's wording, or accept the stand-in."
                )
            trail.change("study.stand_in_accepted", study, stand_in_accepted=True)
        trail.change("study.went_live", study, status=Study.Status.LIVE)
