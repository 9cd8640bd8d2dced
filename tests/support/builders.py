"""Studies and people for tests, made through the real actions."""

from datetime import UTC, datetime
from itertools import count

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.enrolment import enrol
from epro.instruments.answers import asked_items
from epro.responses.attesting import attest
from epro.responses.entry.answering import save_answers, send_response
from epro.responses.entry.modes import AT_HOME
from epro.responses.entry.progress import progress_of
from epro.schedule.protocol import Protocol
from epro.schedule.templates import mlhfq_every_four_weeks
from epro.studies.identity import Contact
from epro.studies.models import Role
from epro.studies.setup import add_site, create_study, go_live
from epro.studies.staffing import create_staff, grant_role

PASSWORD = "a long synthetic password"
_numbers = count(1)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def with_older_rules(protocol):
    """As a protocol reads that was stored before these rules existed."""
    newer = {"keep_drafts", "count_unsent", "unsent_reminder_minutes"}
    return Protocol.model_validate_json(protocol.model_dump_json(exclude=newer))


def make_study(protocol=None, *, code="TEST", now=None, live=True):
    """Sites 01 (Europe/London) and 02 (America/Chicago); by default the MLHFQ every 4 weeks."""
    by = {"actor": SYSTEM, "now": now or timezone.now()}
    study = create_study(
        **by, code=code, name="Synthetic study", protocol=protocol or mlhfq_every_four_weeks()
    )
    for site, name, zone, phone, emergency, country in [
        ("01", "North Clinic", "Europe/London", "020 7946 0001", "999", "GBR"),
        ("02", "West Clinic", "America/Chicago", "312 555 0102", "911", "USA"),
    ]:
        details = {"time_zone": zone, "phone": phone, "emergency_number": emergency, "country": country}
        add_site(**by, study=study, code=site, name=name, **details)
    if live:
        go_live(**by, study=study, accept_stand_in=True)
    return study


def make_staff(study, role=Role.COORDINATOR, *, site="01"):
    """`site=None` gives the role at every site."""
    by = {"actor": SYSTEM, "now": timezone.now()}
    email = f"{role}{next(_numbers)}@example.org"
    staff = create_staff(**by, email=email, name=f"Synthetic {role}", password=PASSWORD)
    grant_role(**by, study=study, staff=staff, role=role, site=site and study.sites.get(code=site))
    return staff


def make_participant(
    study, *, site="01", now=None, name="Synthetic Patient", email=None, phone="", nickname=None, **more
):
    email = f"patient{next(_numbers)}@example.org" if email is None else email
    return enrol(
        actor=SYSTEM,
        now=now or timezone.now(),
        site=study.sites.get(code=site),
        contact=Contact(name, email, phone, nickname),
        **more,
    )


def open_form(participant, instrument, now=None):
    now = now or timezone.now()
    forms = participant.assessments.filter(instrument=instrument, opens_at__lte=now, closes_at__gt=now)
    return forms.exclude(status="cancelled").latest("opens_at")


def _any_answer(item, wanted):
    if item.kind == "text":
        return None if item.optional else "Synthetic text"
    return wanted if item.accepts(wanted) else (item.codes or item.scale)[0]


def complete_form(
    participant, instrument, *, now=None, assessment=None, every=0, actor=None, giving=AT_HOME, **answers
):
    """Send the open form with `every` as the answer to each item that `answers` leaves out.

    A blinded interviewer first calls `attest(actor=, now=, assessment=)`, as the action demands.
    """
    now = now or timezone.now()
    assessment = assessment or open_form(participant, instrument, now)
    progress = progress_of(assessment, now, giving)
    given = {item.key: _any_answer(item, every) for item in progress.definition.items} | answers
    asked = asked_items(progress.definition, given, first_time=progress.first_time)
    by = {"actor": actor or participant.actor, "now": now, "assessment": assessment, "giving": giving}
    if progress.definition.respondent == "blinded_interviewer" and by["actor"].kind == "staff":
        attest(actor=actor, now=now, assessment=assessment)
    save_answers(**by, answers={item.key: given[item.key] for item in asked} | answers)
    return send_response(**by)
