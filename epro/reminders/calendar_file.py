"""Coming forms as an iCalendar file. Calendars get shared, so it names no form and has no link."""

from datetime import datetime, time, timedelta

from django.db.models import F, QuerySet
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext
from icalendar import Alarm, Calendar, Event

from epro.reminders.planning import answered_by_link
from epro.reminders.timing import chosen_time, timetable_of
from epro.responses.assessments.opening import expected_opening
from epro.responses.models import Assessment
from epro.schedule.days import local_date
from epro.schedule.windows import ONE_DAY, instant
from epro.studies.languages import without_wording
from epro.studies.models import Participant

DIARY_ENTRY = timedelta(minutes=15)


def coming_forms(participant: Participant, now: datetime) -> QuerySet[Assessment]:
    if not participant.is_answering:
        return Assessment.objects.none()
    lacking = {each.id for each in without_wording(participant.study, participant.language)}
    return participant.assessments.filter(
        status__in=Assessment.PENDING,
        instrument__in=answered_by_link(participant.study) - lacking,
        closes_at__gt=now,
        opens_at__lt=F("closes_at"),
    ).order_by("opens_at", "position", "pk")


def calendar_of(participant: Participant, now: datetime) -> bytes:
    """In the active language. Forms that share a window share an event."""
    calendar = Calendar()
    calendar.add("prodid", "-//epro//Reminders//EN")
    calendar.add("version", "2.0")
    windows: dict[tuple[datetime, datetime], Assessment] = {}
    for form in coming_forms(participant, now):
        if not (opens_at := expected_opening(form, now).at if form.opens_at > now else form.opens_at):
            continue
        form.opens_at = opens_at
        windows.setdefault((form.opens_at, form.closes_at), form)
    for form in windows.values():
        calendar.add_component(_event(participant, form, now))
    return bytes(calendar.to_ical())


def _event(participant: Participant, form: Assessment, now: datetime) -> Event:
    summary = gettext("Questions to answer")
    remind_at = timetable_of(form, participant.study.protocol, chosen_time(participant)).opening()
    event = Event()
    # The same in every download, so that a calendar can update an event that has moved.
    event.add("uid", salted_hmac("calendar", str(form.pk), algorithm="sha256").hexdigest()[:32])
    event.add("dtstamp", now)
    event.add("summary", summary)
    event.add("description", gettext("Open the link in your message, or scan the code on your card."))
    event.add("class", "PRIVATE")
    event.add("transp", "TRANSPARENT")
    if form.kind == Assessment.Kind.DIARY:
        start = remind_at or form.opens_at
        event.add("dtstart", start)
        event.add("dtend", min(start + DIARY_ENTRY, form.closes_at))
    else:
        first = form.opens_locally.date()
        start = instant(first, time.min, form.time_zone)
        event.add("dtstart", first)
        event.add("dtend", local_date(form.last_moment, form.time_zone) + ONE_DAY)
    if remind_at:
        alarm = Alarm()
        alarm.add("action", "DISPLAY")
        alarm.add("description", summary)
        alarm.add("trigger", remind_at - start)
        event.add_component(alarm)
    return event
