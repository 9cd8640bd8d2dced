"""Visit numbers and names, one to one across a study."""

from epro.exports.cdisc.text import LONGEST_VALUE, plain, unused
from epro.exports.record_stream.records import occasion_of
from epro.responses.models import Assessment
from epro.schedule.protocol import Protocol
from epro.schedule.weeks import Week

DIARY = 800
# Whatever an amendment took out of the protocol is numbered from here.
DROPPED = 900
UNSCHEDULED = 999
SERIES = 1000
# A visit that repeats with an event is numbered from here, by its place and then by the occurrence.
OCCURRENCES = 1_000_000


class _Numbering:
    def __init__(self) -> None:
        self._given: dict[str, tuple[int, str]] = {}

    def give(self, key: str, number: int, name: str) -> tuple[int, str]:
        if key not in self._given:
            names = dict(self._given.values())
            while number in names:
                number += 1
            self._given[key] = number, unused(plain(name).upper(), names.values(), LONGEST_VALUE)
        return self._given[key]


class Visits:
    def __init__(self, protocol: Protocol) -> None:
        self._visits, self._weeks = _Numbering(), _Numbering()
        for number, visit in enumerate(protocol.visits, 1):
            self._visits.give(f"visit:{visit.key}", number, visit.name)
        self._visits.give(Assessment.Kind.DIARY, DIARY, "Diary")
        self._visits.give(Assessment.Kind.UNSCHEDULED, UNSCHEDULED, "Unscheduled")
        self._names = {visit.key: visit.name for visit in protocol.visits}
        self._places = {visit.key: number for number, visit in enumerate(protocol.visits, 1)}
        self._series = {
            key: SERIES * number
            for keys in ([each.key for each in protocol.repeats], [each.key for each in protocol.diaries])
            for number, key in enumerate(keys, 1)
        }

    def of(self, assessment: Assessment) -> tuple[int, str]:
        key, number = assessment.kind, DROPPED
        if assessment.kind == Assessment.Kind.VISIT:
            key = f"visit:{assessment.visit}"
            if assessment.occurrence:
                key = f"{key}:{assessment.occurrence}"
                place = self._places.setdefault(assessment.visit, DROPPED + len(self._places))
                number = OCCURRENCES + SERIES * place + assessment.occurrence
        elif assessment.kind == Assessment.Kind.REPEAT:
            key, number = assessment.slot, self._in_series(assessment.slot.removeprefix("repeat:"))
        return self._visits.give(key, number, self._name(assessment))

    def _name(self, assessment: Assessment) -> str:
        """A form keeps the label that it was planned with, but a visit has one name: the protocol's."""
        name = self._names.get(assessment.visit)
        return (
            f"{name} ({assessment.occurrence})" if name and assessment.occurrence else occasion_of(assessment)
        )

    def of_week(self, week: Week) -> tuple[int, str]:
        return self._weeks.give(week.key, 0 if week.baseline else self._in_series(week.key), week.label)

    def _in_series(self, key: str) -> int:
        series, _, number = key.partition(":")
        return self._series[series] + int(number) if series in self._series and number.isdigit() else DROPPED
