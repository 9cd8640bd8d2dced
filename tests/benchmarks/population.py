"""A synthetic study in full swing, with about 100 answers for each participant."""

import random
from base64 import b32encode
from datetime import time, timedelta
from functools import cache

from django.db import transaction

from epro.audit.actors import SYSTEM
from epro.audit.models import FreeText
from epro.responses.models import Assessment
from epro.schedule.anchors import Anchors
from epro.schedule.days import local_date
from epro.schedule.plan import History, plan
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit
from epro.studies.models import Identity, Link, Participant, Role
from epro.studies.questionnaires import definitions_of
from epro.studies.setup import add_site, create_study, go_live
from tests.benchmarks.history import add_messages, add_responses, add_review_work
from tests.benchmarks.loading import copy_rows, execute, insert_from
from tests.support.builders import make_staff

SITES = 20
ENROLLING_DAYS = 35
Status = Assessment.Status

PROTOCOL = Protocol(
    visits=(
        Visit(key="baseline", name="Baseline", due=Offset(), days_before=0, forms=("mlhfq",)),
        *(
            Visit(key=f"week{week}", name=f"Week {week}", due=Offset(day=7 * week + 1), forms=("mlhfq",))
            for week in (4, 12, 24)
        ),
    ),
    diaries=(
        DiaryPeriod(key="diary", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset(day=14)),
    ),
    diary_opens=time(0),
    diary_closes=time(0),
)


def build_study(size, now):
    chance = random.Random(1)
    with transaction.atomic():
        study = _study(now)
        monitor = make_staff(study, Role.MONITOR, site=None)
        # The foreign keys hold by construction, and checking each would take most of the time.
        execute("SET LOCAL session_replication_role = replica")
        people = _enrol(study, size, now, chance)
        copy_rows(Assessment, list(_assessments(study, people, now, chance)))
        add_responses(study, chance)
        add_review_work(monitor)
        add_messages()
    execute("VACUUM ANALYZE")
    return study


def _zone_where_it_is(hour, now):
    """So that a run meets the same state at any time of day, and no window turns over during it."""
    ahead = (hour - now.hour + 12) % 24 - 12
    return f"Etc/GMT{-ahead:+}"


def _study(now):
    by = {"actor": SYSTEM, "now": now - timedelta(days=ENROLLING_DAYS + 1)}
    study = create_study(**by, code="BENCH", name="Synthetic benchmark study", protocol=PROTOCOL)
    for number in range(1, SITES + 1):
        details = {"phone": "020 7946 0001", "emergency_number": "999", "country": "GBR"}
        zone = _zone_where_it_is(11 + number % 4, now)
        add_site(**by, study=study, code=f"{number:02}", name=f"Clinic {number}", time_zone=zone, **details)
    go_live(**by, study=study, accept_stand_in=True)
    return study


def _enrol(study, size, now, chance):
    sites, people = list(study.sites.all()), []
    for number in range(size):
        site = chance.choice(sites)
        on = local_date(now, site.time_zone) - timedelta(days=(size - 1 - number) * ENROLLING_DAYS // size)
        dates = {"consent_on": on, "enrolled_on": on, "day_one": on}
        code = f"{site.code}-{number:05}"
        people.append({"study": study.pk, "site": site.pk, "code": code, "time_zone": site.time_zone} | dates)
    copy_rows(Participant, people)
    everyone = list(study.participants.order_by("pk"))
    copy_rows(
        FreeText,
        [
            {"study_id": study.pk, "participant_id": each.pk, "text": text}
            for each in everyone
            for text in (f"Synthetic Patient {each.pk}", f"patient{each.pk}@example.org")
        ],
    )
    insert_from(
        Identity,
        "audit_freetext WHERE participant_id IS NOT NULL GROUP BY participant_id",
        participant="participant_id",
        name="min(id)",
        email="max(id)",
    )
    issued = now - timedelta(days=ENROLLING_DAYS + 1)
    ids = (b32encode(chance.randbytes(10)).decode().lower()[:10] for _ in everyone)
    copy_rows(Link, [{"participant": p.pk, "public_id": next(ids), "created_at": issued} for p in everyone])
    return everyone


def _assessments(study, people, now, chance):
    definitions = definitions_of(study)

    @cache
    def schedule(enrolled_on, zone):
        anchors, rows = Anchors(enrolled_on, enrolled_on, {}), []
        for planned in plan(PROTOCOL, definitions, anchors, History(), local_date(now, zone)):
            window = planned.window(PROTOCOL, zone)
            names = ("slot", "kind", "instrument", "label", "visit", "position", "due_on")
            times = {"time_zone": zone, "opens_at": window.opens_at, "closes_at": window.closes_at}
            rows.append({name: getattr(planned, name) for name in names} | times)
        return rows

    for person in people:
        adherence = 0.5 if chance.random() < 0.15 else 0.92
        for row in schedule(person.enrolled_on, person.time_zone):
            status, cause = Status.UPCOMING, ""
            if row["closes_at"] <= now:
                status = Status.COMPLETED if chance.random() < adherence else Status.MISSED
            elif row["opens_at"] <= now:
                status = Status.COMPLETED if chance.random() < 0.25 else Status.OPEN
            if status == Status.MISSED and chance.random() < 0.5:
                cause = chance.choice(Assessment.STAFF_CAUSES).value
            yield row | {"participant": person.pk, "status": status.value, "cause": cause}
