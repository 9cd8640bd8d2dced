"""The occasions that participants did not live to see, and the scores that can stand in for them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

from django.db.models import Prefetch

from epro.analysis.change.courses import Course
from epro.analysis.observations import Observed, Subject
from epro.conduct.course.unreached import last_day_of, reached_anchors
from epro.errors import Refused
from epro.instruments.exact import difference
from epro.schedule.anchors import Anchors, resolve
from epro.schedule.protocol import Protocol
from epro.schedule.weeks import diary_weeks
from epro.studies.models import Participant, StatusChange

# By the place in `Observed.subjects` of each who died: the occasions due since then, up to today.
Deaths = Mapping[int, list[str]]


def deaths_of(observed: Observed, instrument: str) -> Deaths:
    """A subject has no enrolment date or bookings, so those are read here, in the same order of codes."""
    scope, died = observed.scope, Participant.Status.DIED
    subjects = [(place, each) for place, each in enumerate(observed.subjects) if each.status == died]
    rows = scope.participants().filter(status=died).exclude(pk__in=observed.left_out)
    rows = rows.select_related("site", "study__protocol_version").prefetch_related("bookings", "occurrences")
    in_order = Prefetch("status_changes", StatusChange.objects.order_by("pk"))
    dead = [
        (each, reached_anchors(each.anchors, last_day_of(each.status_changes.all())))
        for each in sorted(rows.prefetch_related(in_order), key=lambda each: each.code)
    ]
    if [(each.site, each.day_one) for _, each in subjects] != [
        (each.site.code, anchors.day_one) for each, anchors in dead
    ]:
        raise Refused("A death was recorded or changed while the report was being made. Ask for it again.")
    return {
        place: due_since_death(subject, scope.study.protocol, instrument, anchors, each.today(scope.now))
        for (place, subject), (each, anchors) in zip(subjects, dead, strict=True)
    }


def due_since_death(
    subject: Subject, protocol: Protocol, instrument: str, anchors: Anchors, today: date
) -> list[str]:
    if not subject.ended_on:
        return []
    due = _due(subject, protocol, instrument, anchors, today)
    return [key for key, on in due if subject.is_after_day_one(on) and subject.ended_on <= on <= today]


def _due(
    subject: Subject, protocol: Protocol, instrument: str, anchors: Anchors, today: date
) -> Iterator[tuple[str, date]]:
    """From the protocol, because nothing more is planned for someone who has died."""
    dates = anchors.dates(protocol)
    for visit, on, occurrence in anchors.visits(protocol):
        # Nobody can say how often an event would have happened again.
        if instrument in visit.forms and not occurrence and not anchors.is_cancelled(protocol, visit, on):
            yield f"visit:{visit.key}", on
    for week in diary_weeks(protocol, instrument, anchors, today):
        yield f"week:{week.key}", week.last
    for repeat in protocol.repeats:
        if repeat.instrument != instrument or not (first := resolve(repeat.first, dates)):
            continue
        if not anchors.selects(protocol, repeat):
            continue
        ended = anchors.cancelled_from(protocol, repeat) or date.max
        number, on, span = 1, max(first, anchors.enrolled_on), timedelta(days=repeat.window_days - 1)
        while on <= today and on + span < ended and number <= (repeat.times or number):
            key = f"repeat:{repeat.key}:{number}"
            yield key, on
            held = subject.at(instrument, key)
            number, on = number + 1, (held.on if held else on) + timedelta(days=repeat.every_days)


def carried_forward(course: Course, lost: list[str]) -> Course:
    """Their last score, which is the baseline if they gave no other."""
    return filled(course, lost, next(reversed(course.values.values()), course.baseline))


def filled(course: Course, lost: list[str], value: float | None) -> Course:
    """A score that was really given is never replaced."""
    if value is None or course.baseline is None:
        return course
    return replace(
        course,
        values=dict.fromkeys(lost, value) | course.values,
        changes=dict.fromkeys(lost, difference(value, course.baseline)) | course.changes,
    )
