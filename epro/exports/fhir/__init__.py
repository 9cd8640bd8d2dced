"""The `fhir` format: R4 resources as NDJSON, a file for each type, as in a bulk export."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from epro.exports.control_characters import spelt_out
from epro.exports.fhir.naming import Json, Naming
from epro.exports.fhir.observations import central_observations, form_observations, weekly_observations
from epro.exports.fhir.people import patient_and_subject, study_and_sites
from epro.exports.fhir.questionnaires import questionnaires
from epro.exports.fhir.responses import questionnaire_response
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope

_EMPTY: tuple[object, ...] = (None, "", [], {})


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    counts: Counter[str] = Counter()
    files: dict[str, TextIO] = {}
    with ExitStack() as stack:
        for resource in _resources(scope, records):
            name = f"{resource['resourceType']}.ndjson"
            if name not in files:
                files[name] = stack.enter_context((folder / name).open("x", encoding="utf-8", newline=""))
            # ASCII, so that no reader can take a Unicode line separator for the end of a resource.
            files[name].write(json.dumps(_tidied(resource), separators=(",", ":"), default=str) + "\n")
            counts[name] += 1
    return dict(counts)


def _resources(scope: Scope, records: Iterable[Record]) -> Iterator[Json]:
    naming = Naming(scope.study)
    yield from study_and_sites(scope, naming)
    yield from questionnaires(scope, naming)
    for record in records:
        yield from patient_and_subject(scope, naming, record)
        for form in record.forms:
            if form.answers:
                yield questionnaire_response(scope, naming, record, form)
                yield from form_observations(naming, record, form)
                yield from central_observations(naming, record, form)
        yield from weekly_observations(naming, record)


def _tidied(value: object) -> object:
    """FHIR's JSON has no null, no empty string, list or object, and no control character."""
    if isinstance(value, str):
        return spelt_out(value)
    if isinstance(value, dict):
        return {name: kept for name, each in value.items() if (kept := _tidied(each)) not in _EMPTY}
    if isinstance(value, list):
        return [kept for each in value if (kept := _tidied(each)) not in _EMPTY]
    return value
