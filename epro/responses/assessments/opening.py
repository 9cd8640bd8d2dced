"""When a coming form will open, where the spacing rule ties that to a form that is open now."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

from epro.responses.assessments.missed import answerable
from epro.responses.assessments.planning import history_of
from epro.responses.models import Assessment
from epro.schedule.days import local_date
from epro.schedule.plan import plan
from epro.schedule.windows import GRACE
from epro.studies.questionnaires import definitions_of


@dataclass(frozen=True)
class Opening:
    # In the participant's zone. None where the form would not open at all.
    at: datetime | None
    # If so, `at` holds for finishing the open form today.
    depends_on_open_form: bool = False


def expected_opening(coming: Assessment, now: datetime) -> Opening:
    stored = Opening(coming.opens_locally if coming.opens_at < coming.closes_at else None)
    if coming.kind not in (Assessment.Kind.VISIT, Assessment.Kind.REPEAT):
        return stored
    same = coming.participant.assessments.filter(answerable(now), instrument=coming.instrument)
    if not (before := same.filter(opens_at__lte=now).exclude(pk=coming.pk).order_by("closes_at").last()):
        return stored
    last_day = local_date(before.last_moment + GRACE, before.time_zone)
    soonest, latest = (_opens_after(coming, on, now) for on in (coming.participant.today(now), last_day))
    return stored if soonest == latest == stored.at else Opening(soonest, depends_on_open_form=True)


def _opens_after(coming: Assessment, completed_on: date, now: datetime) -> datetime | None:
    """By the rules that will plan it again once the open form is completed."""
    participant = coming.participant
    protocol = participant.study.protocol.model_copy(update={"diaries": ()})
    history = history_of(participant, participant.assessments.exclude(kind=Assessment.Kind.DIARY))
    history = replace(history, last_completed={**history.last_completed, coming.instrument: completed_on})
    forms = plan(
        protocol, definitions_of(participant.study), participant.anchors, history, participant.today(now)
    )
    for window in (each.window(protocol, coming.time_zone) for each in forms if each.slot == coming.slot):
        if window.opens_at < window.closes_at:
            return window.opens_at.astimezone(ZoneInfo(coming.time_zone))
    return None
