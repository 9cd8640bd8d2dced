"""Saying beforehand which forms will, and will not, be the baseline."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from epro.instruments.definition import Definition
from epro.responses.models import Assessment, Response, Score
from epro.schedule.baseline import baseline_among
from epro.schedule.days import spell
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of


def _scored(participant: Participant) -> dict[str, list[tuple[date, str]]]:
    """By questionnaire, the date and label of each form that has a score, in order."""
    scores = Score.objects.filter(response__participant=participant, replaced_at=None, value__isnull=False)
    forms = participant.responses.filter(
        status=Response.Status.COMPLETED, diary_date=None, pk__in=scores.values("response")
    )
    found = defaultdict(list)
    for instrument, on, label in forms.order_by("answered_on", "pk").values_list(
        "instrument", "answered_on", "assessment__label"
    ):
        found[instrument].append((on, label))
    return found


def baseline_changes(participant: Participant, day_one: date | None) -> Iterator[str]:
    """Which answered forms would stop or start being the baseline if Day 1 were `day_one`."""
    definitions, late_days = definitions_of(participant.study), participant.study.protocol.late_baseline_days
    for instrument, forms in _scored(participant).items():
        dates = [on for on, _ in forms]
        old, new = (baseline_among(dates, each, late_days) for each in (participant.day_one, day_one))
        name = definitions[instrument].short_name
        named = [f"{name} of {spell(on)} ({label})" for on, label in forms]
        if not definitions[instrument].at_baseline or day_one == participant.day_one:
            continue
        if not participant.day_one:
            # A first Day 1 that finds its baseline is what everyone expects.
            if new is None:
                yield f"{name} would have no baseline, because its first score is from after that day."
        elif old == new:
            continue
        elif new is None:
            yield f"{named[old or 0]} would stop being the baseline, and there would be none."
        elif old is None:
            yield f"{named[new]} would become the baseline."
        else:
            yield f"{named[old]} would stop being the baseline, and {named[new]} would become it."


def baseline_caution(assessment: Assessment, definition: Definition, now: datetime) -> str:
    """For a form that is due by Day 1 and can be answered after it. Empty for any other."""
    participant = assessment.participant
    protocol, day_one = participant.study.protocol, participant.day_one
    answered = assessment.status == Assessment.Status.COMPLETED
    if not day_one or answered or definition.diary or not definition.at_baseline:
        return ""
    # A baseline visit that is booked for a later day is still meant as one.
    planned = participant.anchors.unbooked().dates(protocol).get(assessment.visit, assessment.due_on)
    if min(planned, assessment.due_on) > day_one or assessment.kind == Assessment.Kind.UNSCHEDULED:
        return ""
    dates = [on for on, _ in _scored(participant)[assessment.instrument]]
    other = baseline_among(dates, day_one, protocol.late_baseline_days)
    last = day_one + timedelta(days=protocol.late_baseline_days if other is None else 0)
    today = participant.today(now)
    if today <= day_one:
        return (
            f"It is the baseline only if it is answered by {spell(last)}."
            if assessment.last_day > last
            else ""
        )
    if today <= last:
        return f"Day 1 was {spell(day_one)}. Answered by {spell(last)}, it stands in as a late baseline."
    then = (
        f"{definition.short_name} will have no baseline, and so no change from baseline"
        if other is None
        else f"The baseline stays the score of {spell(dates[other])}"
    )
    paper = " A paper form counts by the date on which it was filled in." * ("paper" in definition.modes)
    return f"Day 1 was {spell(day_one)}, so answers given now will not be the baseline. {then}.{paper}"
