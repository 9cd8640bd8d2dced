"""The score values that an alert rule looks at, read for only as much of the record as is needed.

They must equal those of epro.responses.scores.results, which reads a participant's whole record.
"""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import pairwise

from django.db.models import F, Q

from epro.instruments.alerts import ChangeAlert, ScoreAlert
from epro.instruments.definition import Definition
from epro.instruments.weekly import weekly_scores
from epro.responses.models import Response, Score
from epro.schedule.baseline import baseline_among
from epro.schedule.weeks import WEEK, Week, diary_weeks
from epro.studies.models import Participant

# How far back to look for a diary's "last time", before reading all of it.
_LOOK_BACK = (2 * WEEK, 16 * WEEK)


@dataclass(frozen=True)
class Reading:
    """One answer, one form's score or one week's score."""

    occasion: str
    label: str
    on: date
    value: float | None
    response_id: int | None
    # When it came to have this value. None if that was by import.
    entered_at: datetime | None
    before: float | None = None


@dataclass(frozen=True)
class _Form:
    reading: Reading
    changed_at: datetime
    missing_rule: str


class Readings:
    """A participant's scores on one questionnaire, for forms and weeks that end on or after `since`."""

    def __init__(self, participant: Participant, definition: Definition, today: date, since: date) -> None:
        self.participant, self.definition, self.since = participant, definition, since
        self.weeks: list[Week] = []
        if definition.diary:
            weeks = diary_weeks(participant.study.protocol, definition.id, participant.anchors, today)
            self.weeks = [week for week in weeks if week.first <= today]
        self._baseline_week = next((week for week in self.weeks if week.baseline), None)

    def of(self, rule: ScoreAlert | ChangeAlert) -> dict[str, Reading]:
        """By occasion and in order, leaving out those with no score."""
        than = rule.than if isinstance(rule, ChangeAlert) else None
        for start in self._starts(than):
            forms = self._forms(rule.score, start)
            scored = self._scored(rule, forms, start)
            if scored and scored[0].on < self.since:
                break
        if than == "last":
            scored[1:] = [replace(new, before=old.value) for old, new in pairwise(scored)]
        elif than == "baseline":
            scored = self._from_baseline(rule, scored, forms)
        return {each.occasion: each for each in scored if each.on >= self.since}

    def _starts(self, than: str | None) -> list[date]:
        if not self.definition.diary or self.since == date.min:
            return [date.min]
        first = self.since - WEEK + timedelta(days=1)
        return [*(first - span for span in _LOOK_BACK), date.min] if than == "last" else [first]

    def _forms(self, name: str, start: date) -> list[_Form]:
        dates = Q(answered_on__gte=start)
        if week := self._baseline_week:
            dates |= Q(answered_on__range=(week.first, week.last))
        responses = self.participant.responses.filter(
            dates, instrument=self.definition.id, status=Response.Status.COMPLETED
        )
        rows = (
            Score.objects.filter(response__in=responses, name=name)
            .annotate(on=F("response__answered_on"))
            .order_by("on", "response", "pk")
            .values_list(
                "response",
                "on",
                "response__assessment__label",
                "response__mode",
                "value",
                "missing_rule",
                "created_at",
            )
        )
        forms: dict[int, _Form] = {}
        for pk, on, label, mode, value, missing_rule, created_at in rows:
            old, at = forms.get(pk), created_at
            # A score that came to the same again, or was redone by another missing-item rule, is no news.
            if old and (old.reading.value == value or old.missing_rule != missing_rule):
                at = old.changed_at
            entered_at = None if mode == Response.Mode.IMPORTED else at
            forms[pk] = _Form(Reading(f"response:{pk}", label, on, value, pk, entered_at), at, missing_rule)
        return list(forms.values())

    def _scored(self, rule: ScoreAlert | ChangeAlert, forms: list[_Form], start: date) -> list[Reading]:
        if rule.weekly:
            days = {form.reading.on: form for form in forms}
            weekly = [self._weekly(rule.score, week, days) for week in self.weeks if week.first >= start]
            found = [each for each in weekly if each]
        else:
            found = [form.reading for form in forms if form.reading.on >= start]
        return [each for each in found if each.value is not None]

    def _weekly(self, name: str, week: Week, days: dict[date, _Form]) -> Reading | None:
        sent = [days[on] for on in week.dates if on in days]
        if not sent or not self.definition.score(name).weekly:
            return None
        value = weekly_scores(self.definition, [{name: form.reading.value} for form in sent])[name].value
        newest = max(reversed(sent), key=lambda form: form.changed_at)
        return Reading(_occasion(week), week.label, week.last, value, None, newest.reading.entered_at)

    def _from_baseline(
        self, rule: ScoreAlert | ChangeAlert, scored: list[Reading], forms: list[_Form]
    ) -> list[Reading]:
        """Only what comes after the baseline is compared with it."""
        day_one, week = self.participant.day_one, self._baseline_week
        if week:
            baseline = self._weekly(rule.score, week, {form.reading.on: form for form in forms})
            later = {_occasion(each) for each in self.weeks[self.weeks.index(week) + 1 :]}
            after = [
                each for each in scored if (each.occasion in later if rule.weekly else each.on > week.last)
            ]
        elif day_one and self.definition.at_baseline and not self.definition.diary:
            late_days = self.participant.study.protocol.late_baseline_days
            place = baseline_among([each.on for each in scored], day_one, late_days)
            baseline, after = (None, []) if place is None else (scored[place], scored[place + 1 :])
        else:
            return []
        return [replace(each, before=baseline.value) for each in after] if baseline else []

    @property
    def week_occasions(self) -> set[str]:
        return {_occasion(week) for week in self.weeks}


def _occasion(week: Week) -> str:
    """By its dates, because its number passes to other days when Day 1 moves."""
    return f"week:{week.first}:{week.last}"
