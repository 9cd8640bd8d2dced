"""Keeping one due time for each open window."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, F, OuterRef, Q

from epro.reminders.models import Message, Reminder
from epro.reminders.timing import reminder_time
from epro.responses.giving import Mode, modes_allowed
from epro.responses.models import Assessment
from epro.studies.models import Link, Study, WordingPack
from epro.studies.questionnaires import definitions_of

BATCH = 500
_OPEN = (Assessment.Status.OPEN, Assessment.Status.IN_PROGRESS)
STILL_CURRENT = Q(
    assessment__status__in=_OPEN, opens_at=F("assessment__opens_at"), closes_at=F("assessment__closes_at")
)
HAS_WORDING = Exists(
    WordingPack.objects.filter(
        questionnaire__study=OuterRef("assessment__participant__study"),
        questionnaire__instrument=OuterRef("assessment__instrument"),
        language=OuterRef("assessment__participant__language"),
        approved_at__isnull=False,
    )
)


def batches(ids: list[int]) -> Iterator[list[int]]:
    return (ids[start : start + BATCH] for start in range(0, len(ids), BATCH))


def plan_reminders(*, now: datetime) -> None:
    # Removing a window's reminder is what lets it be reminded anew once it has moved or reopened.
    outdated = list(Reminder.objects.exclude(STILL_CURRENT).values_list("pk", flat=True))
    untranslated = Reminder.objects.filter(~HAS_WORDING, message__status=Message.Status.DROPPED)
    for ids in batches([*outdated, *untranslated.values_list("pk", flat=True)]):
        Reminder.objects.filter(pk__in=ids).delete()
    planned = Reminder.objects.filter(assessment=OuterRef("pk"), kind=Message.Kind.OPENING)
    unplanned = Assessment.objects.filter(~Exists(planned), status__in=_OPEN)
    for ids in batches(list(unplanned.values_list("pk", flat=True))):
        # Another tick may be planning the same windows.
        Reminder.objects.bulk_create(_opening_reminders(ids, now), ignore_conflicts=True)


def _opening_reminders(assessment_ids: list[int], now: datetime) -> Iterator[Reminder]:
    earlier_links = Link.objects.filter(
        participant=OuterRef("participant"), created_at__lte=OuterRef("opens_at")
    )
    assessments = list(
        Assessment.objects.filter(pk__in=assessment_ids)
        .annotate(had_link=Exists(earlier_links), study_id=F("participant__study_id"))
        .order_by("pk")
    )
    studies = Study.objects.select_related("protocol_version").in_bulk({a.study_id for a in assessments})
    definitions = {pk: definitions_of(study) for pk, study in studies.items()}
    for assessment in assessments:
        due_at = None
        protocol = studies[assessment.study_id].protocol
        if Mode.HOME in modes_allowed(definitions[assessment.study_id][assessment.instrument], protocol):
            # Someone enrolled into an open window is waiting for their link, whatever the hour.
            due_at = reminder_time(assessment, protocol) if assessment.had_link else now
        yield Reminder(
            assessment=assessment,
            kind=Message.Kind.OPENING,
            opens_at=assessment.opens_at,
            closes_at=assessment.closes_at,
            due_at=due_at,
        )
