"""Completing a response, and planning the forms that it times."""

from datetime import date, datetime

from epro.audit.trail import Trail
from epro.responses.assessments.planning import replan
from epro.responses.entry.storing import store_completion
from epro.responses.models import Answer, Assessment, Response


def complete(
    trail: Trail,
    assessment: Assessment,
    response: Response,
    current: dict[str, Answer],
    *,
    filled_in_on: date | None = None,
    answered_at: datetime | None = None,
) -> None:
    """It was answered now, unless at `answered_at`, or on `filled_in_on` at a time that nobody recorded."""
    store_completion(trail, assessment, response, current, answered=filled_in_on or answered_at or trail.now)
    if assessment.kind != Assessment.Kind.DIARY:
        replan(trail, assessment.participant)
