"""Which assessment a past response belongs to. Needs the participant's lock."""

import secrets
from datetime import date

from django.db.models import Q

from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.responses.assessments.availability import live_response
from epro.responses.assessments.excuses import EXCUSES
from epro.responses.entry.transcribing import is_outside_window
from epro.responses.models import Assessment, Response
from epro.schedule.days import spell
from epro.schedule.protocol import LONGEST_STUDY_DAYS
from epro.schedule.windows import diary_window, whole_days
from epro.studies.models import Participant
from epro.studies.status_history import check_could_answer
from epro.tables.columns import heading_key
from epro.tables.values import quoted

UNSCHEDULED = "Unscheduled"
_UNANSWERED = Q(status__in=(*Assessment.UNSTARTED, Assessment.Status.MISSED)) | Q(
    status=Assessment.Status.CANCELLED, cause__in=EXCUSES
)


def check_day(participant: Participant, definition: Definition, on: date, today: date) -> None:
    if on > today:
        raise Refused(f"{spell(on)} is in the future.")
    if (participant.enrolled_on - on).days > LONGEST_STUDY_DAYS:
        raise Refused(f"{spell(on)} is more than 10 years before enrolment. Check the year.")
    check_could_answer(participant, on)
    if not definition.at_baseline and (not participant.day_one or on <= participant.day_one):
        raise Refused(f"{definition.short_name} asks about change, so its date must be after Day 1.")
    if participant.responses.filter(
        instrument=definition.id, answered_on=on, status__in=Response.LIVE
    ).exists():
        raise Refused(
            f"{participant.code} already has a response to {definition.short_name} on {spell(on)}. "
            "An import never replaces one."
        )


def named_assessment(participant: Participant, definition: Definition, visit: str) -> Assessment | None:
    """The form at a visit given by name or key, or None for “unscheduled”."""
    wanted = heading_key(visit)
    if wanted == heading_key(UNSCHEDULED):
        return None
    forms = participant.assessments.filter(instrument=definition.id).order_by("due_on")
    planned = list(forms.exclude(kind=Assessment.Kind.UNSCHEDULED))
    found = [each for each in planned if wanted and wanted == heading_key(each.label)] or [
        each for each in planned if wanted and wanted == heading_key(each.visit)
    ]
    if len(found) != 1:
        names = ", ".join([*(each.label for each in planned), UNSCHEDULED])
        raise Refused(f"{quoted(visit)} does not name one of {participant.code}'s visits: {names}.")
    if live_response(found[0]):
        raise Refused(f"{found[0].label} already has a response. An import never replaces one.")
    return found[0]


def dated_assessment(participant: Participant, definition: Definition, on: date) -> Assessment | None:
    """That day's diary entry, or the nearest unanswered form whose window holds the date."""
    forms = participant.assessments.filter(instrument=definition.id)
    if definition.diary:
        return forms.filter(due_on=on, kind=Assessment.Kind.DIARY).first()
    fitting = [each for each in forms.filter(_UNANSWERED) if not is_outside_window(each, on)]
    return min(fitting, key=lambda each: (abs(each.due_on - on), each.pk), default=None)


def add_assessment(trail: Trail, participant: Participant, definition: Definition, on: date) -> Assessment:
    protocol, zone = participant.study.protocol, participant.time_zone
    if definition.diary:
        # The plan's own slot, so that the day is not asked again if a diary period moves over it.
        slot, kind, label = f"diary:{definition.id}:{on}", Assessment.Kind.DIARY, ""
        window = diary_window(on, protocol.diary_opens, protocol.diary_closes, zone)
    else:
        slot, kind, label = f"unscheduled:{secrets.token_hex(8)}", Assessment.Kind.UNSCHEDULED, UNSCHEDULED
        window = whole_days(on, on, zone)
    assessment = Assessment(
        participant=participant,
        slot=slot,
        kind=kind,
        instrument=definition.id,
        label=label,
        due_on=on,
        time_zone=zone,
        opens_at=window.opens_at,
        closes_at=window.closes_at,
        # Never open, so it is neither reminded nor recorded as falling missed.
        status=Assessment.Status.MISSED,
    )
    return trail.add("assessment.added", assessment)
