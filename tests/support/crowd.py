"""Many participants at once, written straight to the tables, each with a row in every section of Today."""

from datetime import time, timedelta

from django.db import connection

from epro.audit.models import FreeText
from epro.reminders.models import Message
from epro.responses.models import Alert, Answer, Assessment, Query, Response
from epro.schedule.windows import diary_window, whole_days
from epro.studies.models import Identity, Participant
from epro.studies.questionnaires import current_pack


def add_crowd(study, monitor, now, numbers):
    """For the `visits_and_diary` protocol. Each enrolled 2 days ago, and missed the diary on both."""
    site, pack, today = study.sites.get(code="01"), current_pack(study, "mlhfq", "en"), now.date()
    zone, start = site.time_zone, today - timedelta(days=2)
    people = Participant.objects.bulk_create(
        Participant(study=study, site=site, code=f"C{number:05}", time_zone=zone, enrolled_on=start)
        for number in numbers
    )

    def for_each(model, fields, rows=people):
        return model.objects.bulk_create(model(**fields(each)) for each in rows)

    def assessments(slot, kind, instrument, status, on):
        window = diary_window(on, time(17), time(2), zone) if kind == "diary" else whole_days(on, on, zone)
        shared = {"slot": slot, "kind": kind, "instrument": instrument, "status": status, "due_on": on}
        shared |= {"time_zone": zone, "opens_at": window.opens_at, "closes_at": window.closes_at}
        shared["label"] = "" if kind == "diary" else slot.capitalize()
        return for_each(Assessment, lambda each: {"participant": each, **shared})

    for day in range(7):
        status = "missed" if day < 2 else "upcoming"
        assessments(f"diary:{day}", "diary", "hcmsq-v2", status, start + timedelta(days=day))
    assessments("extra", "unscheduled", "mlhfq", "open", today)
    sent = {"instrument": "mlhfq", "pack": pack, "status": "completed", "time_zone": zone}
    sent |= {"started_at": now, "answered_on": start}
    responses = for_each(
        Response,
        lambda each: {"assessment": each, "participant": each.participant, **sent},
        assessments("start", "visit", "mlhfq", "completed", start),
    )
    for_each(
        Answer, lambda each: {"response": each, "item": "q1", "status": "blank", "entered_at": now}, responses
    )
    raised = {"raised_at": now, "raised_by": monitor}
    for_each(Query, lambda each: {"response": each, "participant": each.participant, **raised}, responses)
    alert = {"instrument": "hcmsq-v2", "rule": "fainting", "label": "Fainting", "raised_at": now}
    for_each(Alert, lambda each: {"participant": each, **alert})
    text = FreeText.objects.create(text="synthetic@example.org")
    for_each(Identity, lambda each: {"participant": each, "name": text, "email": text})
    failed = {"kind": "opening", "status": "failed", "address": text, "created_at": now, "due_at": now}
    for_each(Message, lambda each: {"participant": each, "key": f"crowd:{each.pk}", **failed})
    if connection.vendor == "postgresql":
        # Autovacuum cannot see uncommitted rows, and a plan made for empty tables would take hours.
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
