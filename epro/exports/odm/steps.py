"""The audit entries that an ODM file tells of, each with the form that it is about."""

import json
from typing import Any, NamedTuple

from epro.audit.data_migrations import RECORDED
from epro.exports.record_stream.records import CodedEntry, Form, Record
from epro.responses.models import Response

_OF_PARTICIPANT = (
    "participant",
    "allocation",
    "signature",
    "statuschange",
    "occurrence",
    "transfer",
    "detailvalue",
)
_OF_RESPONSE = ("answer", "score", "correction", "voiding")
# An answered form leaves its visit, or returns to it.
MOVES = ("assessment.detached", "assessment.reattached")


class Step(NamedTuple):
    entry: CodedEntry
    values: dict[str, Any]
    form: Form | None = None
    response_id: int = 0


def steps_of(record: Record) -> list[Step]:
    """Leaves out forms that a filter dropped from the record, and drafts that are still open."""
    forms = {form.assessment.pk: form for form in record.forms}
    answering: dict[int, Form] = {}
    statuses: dict[int, str] = {}
    steps = []
    for entry in record.entries:
        if entry.record not in (*_OF_PARTICIPANT, *_OF_RESPONSE, "assessment", "response") or not entry.new:
            continue
        if entry.action == RECORDED:
            continue
        values, pk = json.loads(entry.new), entry.record_id or 0
        if entry.record in _OF_PARTICIPANT:
            steps.append(Step(entry, values))
        elif entry.record == "assessment":
            if pk in forms and (values.keys() & {"status", "cause"} or entry.action in MOVES):
                steps.append(Step(entry, values, forms[pk]))
        else:
            if entry.record == "response":
                if values.get("assessment_id") in forms:
                    answering[pk] = forms[values["assessment_id"]]
                if "status" in values:
                    statuses[pk] = values["status"]
            else:
                # An entry that only marks a row as replaced names no response. Its successor follows it.
                pk = values.get("response_id", 0)
            if pk in answering:
                steps.append(Step(entry, values, answering[pk], pk))
    return [step for step in steps if statuses.get(step.response_id) != Response.Status.DRAFT]
