"""The corrections in an export: each corrected answer or date, and each voided response."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.exports.record_stream.as_of import Undo, Values
from epro.exports.record_stream.records import CodedCorrection, occasion_of
from epro.exports.scope import Scope
from epro.responses.models import Answer, Correction, Response, Voiding
from epro.responses.review.redating import REDATED

_NO_ANSWER = ("", None, "")


def corrections_by_participant(
    scope: Scope, undo: Undo, responses: Mapping[int, Response], staff_name: Callable[[int], str]
) -> dict[int, list[CodedCorrection]]:
    """Those of `responses`, oldest first."""
    theirs = {"response__participant__in": {each.participant_id for each in responses.values()}}
    corrections = undo.instances(Correction.objects.filter(**theirs))
    acts: list[Correction | Voiding] = [*corrections, *undo.instances(Voiding.objects.filter(**theirs))]
    reasons = scope.texts(act.reason_id for act in acts)
    changes: dict[int, list[Values]] = defaultdict(list)
    for correction_id, change in _changed_answers(scope, undo, {each.response_id for each in corrections}):
        changes[correction_id].append(change)
    undated = [each for each in corrections if each.pk not in changes]
    changes |= _changed_dates(undated, responses)
    found: dict[int, list[CodedCorrection]] = defaultdict(list)
    for act in sorted(acts, key=lambda act: act.made_at):
        if not (response := responses.get(act.response_id)):
            continue
        form, voided = response.assessment, isinstance(act, Voiding)
        about: Values = (
            *(form.instrument, form.visit, occasion_of(form), response.answered_on, form.pk, response.pk),
            *("voiding" if voided else "correction", act.pk, act.made_at, staff_name(act.made_by_id)),
            *(act.ground, reasons[act.reason_id]),
        )
        rows: list[Values] = [()] if voided else changes[act.pk]
        found[response.participant_id] += [CodedCorrection(*about, *row) for row in rows]
    return found


def _changed_dates(
    corrections: list[Correction], responses: Mapping[int, Response]
) -> dict[int, list[Values]]:
    """By correction. One that changed no answer changed the date, whose values only the trail keeps."""
    ids = {each.response_id for each in corrections} & responses.keys()
    chains = [chain_name(participant_id=responses[pk].participant_id) for pk in ids]
    entries = defaultdict(list)
    for entry in Entry.objects.filter(chain__in=chains, action=REDATED).order_by("number"):
        entries[entry.subject_id].append(entry)
    found: dict[int, list[Values]] = {}
    for correction in corrections:
        if waiting := entries[correction.response_id]:
            entry = waiting.pop(0)
            old, new = (values["answered_on"] for values in (entry.old_values, entry.new_values))
            found[correction.pk] = [("answered_on", "", None, old, "", None, new)]
    return found


def _changed_answers(scope: Scope, undo: Undo, response_ids: set[int]) -> Iterator[tuple[int, Values]]:
    names = ("response_id", "item", "correction_id", "status", "value", "text_id")
    rows = undo.rows(Answer.objects.filter(response__in=response_ids), names)
    texts = scope.texts(row[-1] for row in rows if row[-1])
    before: dict[tuple[int, str], tuple[str, Any, str]] = {}
    for _, response_id, item, correction_id, status, value, text_id in rows:
        answer = (status, value, texts.get(text_id, ""))
        if correction_id:
            yield correction_id, (item, *before.get((response_id, item), _NO_ANSWER), *answer)
        before[response_id, item] = answer
