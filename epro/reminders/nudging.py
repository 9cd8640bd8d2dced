"""Whose diary week is about to have too few days to be scored."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from django.db.models import Q

from epro.responses.assessments.missed import answerable
from epro.responses.models import Assessment
from epro.schedule.days import dates_between
from epro.schedule.weeks import SIX_DAYS, diary_weeks
from epro.studies.anchors import Dates, dates_by_participant
from epro.studies.models import Participant, Study
from epro.studies.questionnaires import definitions_of

# A week is at risk when it can afford to lose no more days than this.
SPARE_DAYS = 1


class DiaryDay(NamedTuple):
    participant_id: int
    instrument: str
    on: date


def to_nudge(days: Collection[DiaryDay], participants: Mapping[int, Participant], now: datetime) -> set[int]:
    """The participants for whom one of these open days lies in a week at risk."""
    if not days:
        return set()
    ids = {day.participant_id for day in days}
    around = {on for day in {day.on for day in days} for on in dates_between(day - SIX_DAYS, day + SIX_DAYS)}
    completed = Assessment.Status.COMPLETED
    entries = Assessment.objects.filter(
        Q(status=completed) | answerable(now),
        kind=Assessment.Kind.DIARY,
        due_on__in=around,
        participant__in=ids,
    )
    done: dict[tuple[int, str], set[date]] = defaultdict(set)
    left: dict[tuple[int, str], set[date]] = defaultdict(set)
    for pk, instrument, on, status in entries.values_list("participant", "instrument", "due_on", "status"):
        (done if status == completed else left)[pk, instrument].add(on)
    dated = dates_by_participant(ids)
    studies = Study.objects.select_related("protocol_version").in_bulk(
        {participants[pk].study_id for pk in ids}
    )
    definitions = {pk: definitions_of(study) for pk, study in studies.items()}

    @cache
    def weeks_with(
        on: date,
        study_id: int,
        instrument: str,
        enrolled_on: date,
        day_one: date | None,
        cohort: str,
        dates: Dates,
    ) -> list[set[date]]:
        anchors = dates.anchors(enrolled_on, day_one, cohort)
        weeks = diary_weeks(studies[study_id].protocol, instrument, anchors, on)
        return [set(week.dates) for week in weeks if week.first <= on <= week.last]

    found = set()
    for pk, instrument, on in days:
        who = participants[pk]
        for week in weeks_with(
            on, who.study_id, instrument, who.enrolled_on, who.day_one, who.cohort, dated[pk]
        ):
            needed = definitions[who.study_id][instrument].least_days - len(done[pk, instrument] & week)
            if 0 < needed <= len(left[pk, instrument] & week) <= needed + SPARE_DAYS:
                found.add(pk)
    return found
