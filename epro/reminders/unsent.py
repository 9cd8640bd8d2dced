"""Reminding a patient of a form that they began and did not send."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from django.db.models import Exists, F, Max, OuterRef

from epro.reminders.models import Message, Reminder
from epro.reminders.timing import timetable_of
from epro.responses.assessments.drafts import WITH_RULES, expires_at
from epro.responses.entry.modes import BY_THE_PATIENT, Mode, modes_allowed
from epro.responses.models import Assessment, Response
from epro.schedule.windows import Window


def plan_unsent_reminders(*, now: datetime) -> None:
    """One for each window, made only once it is due, so that it never interrupts someone who is answering."""
    Reminder.objects.bulk_create(_due(now), ignore_conflicts=True)


def last_chance(draft: Response) -> datetime:
    closes_at = draft.assessment.closes_at
    return min(closes_at, expires_at(draft) or closes_at)


def _due(now: datetime) -> Iterator[Reminder]:
    reminded = Reminder.objects.filter(assessment=OuterRef("assessment"), kind=Message.Kind.UNSENT)
    drafts = Response.objects.filter(
        ~Exists(reminded),
        status=Response.Status.DRAFT,
        mode__in=BY_THE_PATIENT,
        assessment__status=Assessment.Status.IN_PROGRESS,
        # Planning a window removes its reminders, so this waits for that.
        assessment__reminded_closes_at=F("assessment__closes_at"),
    )
    last_answers = dict(drafts.values_list("pk").annotate(Max("answers__entered_at")))
    for draft in Response.objects.prefetch_related(*WITH_RULES).in_bulk(last_answers).values():
        form, protocol = draft.assessment, draft.assessment.participant.study.protocol
        window = Window(form.opens_at, last_chance(draft))
        due_at = replace(timetable_of(form, protocol, None), window=window).unsent(last_answers[draft.pk])
        if (
            due_at
            and due_at <= now < window.closes_at
            and Mode.HOME in modes_allowed(draft.definition, protocol)
        ):
            yield Reminder(
                assessment=form,
                participant_id=form.participant_id,
                kind=Message.Kind.UNSENT,
                opens_at=form.opens_at,
                closes_at=form.closes_at,
                due_at=due_at,
            )
