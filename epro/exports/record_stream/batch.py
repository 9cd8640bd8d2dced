"""The stored rows of some participants as they stood at the cut, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Any

from epro.audit.trail import chain_name
from epro.conduct.course.unreached import reached
from epro.exports.record_stream.as_of import Undo, Values, instances_of, relate
from epro.exports.record_stream.corrected import corrections_by_participant
from epro.exports.record_stream.courses import by_participant, courses_of
from epro.exports.record_stream.entries import Trails
from epro.exports.record_stream.graded import Graded
from epro.exports.record_stream.records import CodedCorrection, CodedGrade, CodedSignature
from epro.exports.record_stream.signed import signatures_by_participant
from epro.exports.scope import Scope
from epro.responses.models import Answer, Assessment, Response, Score
from epro.studies.models import Allocation, Booking, Participant

# After the id. A response's answers are kept as such rows, by item.
_ANSWER = ("response_id", "item", "status", "value", "text_id", "correction_id", "reading", "marks")
_SCORE = ("response_id", "name", "value", "why_empty", "imputed", "missing_rule", "definition_version")
_TABLES_WITH_SCORES = ("scores", "wide", "weekly_scores")

Stored = dict[str, Values]


class Batch:
    def __init__(self, scope: Scope, ids: list[int], staff_name: Callable[[int], str]) -> None:
        self._scope, self._ids, self._staff_name = scope, ids, staff_name
        self._chains = [chain_name(participant_id=pk) for pk in ids]
        self._undo = undo = Undo(scope.lengths, self._chains)
        self.participants = {each.pk: each for each in undo.instances(Participant.objects.filter(pk__in=ids))}
        theirs: dict[str, Any] = {"participant__in": ids}
        forms = theirs | {"instrument__in": list(scope.definitions)}
        assessments = {each.pk: each for each in undo.instances(Assessment.objects.filter(**forms))}
        self._responses = {each.pk: each for each in undo.instances(Response.objects.filter(**forms))}
        finished = [each for each in self._responses.values() if each.status in Response.FINISHED]
        self.assessments = by_participant(assessments.values())
        # Completed or partial.
        self.responses = by_participant(finished)
        self.courses = courses_of(scope, undo, self.participants)
        self.status_changes = {pk: course.statuses for pk, course in self.courses.items()}
        # Rights are today's, so they go by today's site, or by the one that keeps the record.
        moved = undo.earlier["participant"]
        present = Participant.objects.filter(pk__in=[pk for pk in moved if "site_id" in moved[pk]])
        sites = {pk: each.site_id for pk, each in self.participants.items()}
        sites |= dict(present.values_list("pk", "site_id")) | dict(scope.moves.seen_at)
        self.unblinded = {pk for pk in ids if sites[pk] in scope.arm_sites}
        allocations = Allocation.objects.filter(participant__in=self.unblinded)
        self.arms = {each.participant_id: each.arm for each in undo.instances(allocations)}
        self._relate(assessments, by_participant(undo.instances(Booking.objects.filter(**theirs))))

        self.graded = Graded(scope, undo, self._responses)

        of_forms = {f"response__{name}": value for name, value in forms.items()}
        rows = undo.standing(Answer.objects.filter(**of_forms), _ANSWER)
        self.texts = scope.texts([row[5] for row in rows if row[5]])
        self.answers: dict[int, Stored] = defaultdict(dict)
        for row in rows:
            self.answers[row[1]][row[2]] = row
        self.scored = any(map(scope.filters.has_table, _TABLES_WITH_SCORES))
        if self.scored:
            scores = instances_of(Score, _SCORE, undo.standing(Score.objects.filter(**of_forms), _SCORE))
            for score in scores:
                vars(self._responses[score.response_id])["current_scores"].append(score)

    def _relate(self, assessments: dict[int, Assessment], bookings: dict[int, list[Booking]]) -> None:
        scope = self._scope
        for pk, participant in self.participants.items():
            relate(participant, study=scope.study, site=scope.sites[participant.site_id])
            course, last_day = self.courses[pk], self.courses[pk].last_day
            # Here, so that no format takes a study day, a baseline or a week from what never happened.
            participant.day_one = reached(participant.day_one, last_day)
            # As a list, so that a query on it fails instead of reading past the cut.
            vars(participant)["_prefetched_objects_cache"] = {
                "bookings": bookings[pk],
                "occurrences": [each for each in course.occurrences if each.on <= last_day],
            }
            for assessment in self.assessments[pk]:
                relate(assessment, participant=participant)
        for response in self._responses.values():
            form, participant = (
                assessments[response.assessment_id],
                self.participants[response.participant_id],
            )
            pack = {"pack": scope.packs[response.pack_id]} if response.pack_id in scope.packs else {}
            relate(response, assessment=form, participant=participant, **pack)
            vars(response)["current_scores"] = []

    @cached_property
    def trails(self) -> Trails:
        return Trails(self._scope, self._chains)

    @cached_property
    def grades(self) -> dict[int, list[CodedGrade]]:
        found = defaultdict(list)
        for pk, grade in self.graded.grades():
            found[pk].append(grade)
        return found

    @cached_property
    def signatures(self) -> dict[int, list[CodedSignature]]:
        return signatures_by_participant(self._undo, self._ids)

    @cached_property
    def corrections(self) -> dict[int, list[CodedCorrection]]:
        return corrections_by_participant(self._scope, self._undo, self._responses, self._staff_name)
