"""The core lab's final classes and single grades, as they stood at the cut."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from epro.corelab.central_classes import AWAITING, CentralClass, classes_from, standing_cases
from epro.corelab.models import FinalClass, GradingCase, Reading
from epro.exports.record_stream.as_of import Undo, Values
from epro.exports.record_stream.records import CodedClass, CodedGrade, occasion_of
from epro.exports.scope import Scope
from epro.responses.models import Response, Unblinding
from epro.schedule.baseline import baseline_among
from epro.studies.models import Participant


class Graded:
    """For a batch of participants, in a fixed number of queries."""

    def __init__(self, scope: Scope, undo: Undo, responses: Mapping[int, Response]) -> None:
        self._scope, self._undo = scope, undo
        graded = scope.interviews
        self._interviews = {pk: each for pk, each in responses.items() if each.instrument in graded}
        self._theirs = {"participant__in": {each.participant_id for each in self._interviews.values()}}
        cases = undo.instances(GradingCase.objects.filter(**self._theirs))
        self._standing = standing_cases(self._interviews.values(), cases)
        finals = undo.instances(FinalClass.objects.filter(**self._theirs))
        reports = undo.instances(Unblinding.objects.filter(**self._theirs))
        self._classes: dict[int, list[CentralClass]] = defaultdict(list)
        for each in classes_from(self._interviews.values(), self._standing, finals, reports):
            self._classes[each.response.participant_id].append(each)

    def classes(self, participant: Participant) -> dict[int, CodedClass]:
        every = self._classes[participant.pk]
        return {
            each.response.pk: _coded(each, _baseline(every, each.response.instrument, participant))
            for each in every
            if self._scope.filters.has_date(each.response.answered_on)
        }

    def grades(self) -> Iterator[tuple[int, CodedGrade]]:
        """Each with its participant's id."""
        if not self._scope.single_grades:
            return
        readings = self._undo.instances(Reading.objects.filter(**self._theirs))
        for each in sorted(readings, key=lambda each: (each.response_id, each.pk)):
            if (
                each.case_id in self._standing
                and each.nyha_class
                and each.graded_at
                and not each.superseded_at
            ):
                response = self._interviews[each.response_id]
                if self._scope.filters.has_date(response.answered_on):
                    at = each.mended_at or each.graded_at
                    grade = (each.round, self._scope.graders[each.grader_id], each.nyha_class, at)
                    yield each.participant_id, CodedGrade._make((*_about(response), *grade))


def _about(response: Response) -> Values:
    form = response.assessment
    return form.instrument, form.visit, occasion_of(form), response.answered_on, form.pk, response.pk


def _baseline(every: list[CentralClass], instrument: str, participant: Participant) -> CentralClass | None:
    """As for a score."""
    decided = [each for each in every if each.final and each.response.instrument == instrument]
    dates = [each.response.answered_on for each in decided]
    found = baseline_among(dates, participant.day_one, participant.study.protocol.late_baseline_days)
    return None if found is None else decided[found]


def _coded(central: CentralClass, baseline: CentralClass | None) -> CodedClass:
    final, report, response = central.final, central.unblinding, central.response
    value = final.nyha_class if final else None
    base = baseline.final.nyha_class if baseline and baseline.final else None
    day_one = response.participant.day_one
    later = day_one and response.answered_on > day_one and central is not baseline
    change = value - base if value and base and later else None
    decision = ("", final.decided_by, final.decided_at) if final else (AWAITING, "", None)
    flag = (True, report.timing) if report else (False, "")
    return CodedClass._make((*_about(response), value, *decision, *flag, central is baseline, base, change))
