"""The OIDs that metadata and data share, and the items that are not questions."""

from typing import NamedTuple

from epro.instruments.definition import Definition
from epro.responses.models import Assessment
from epro.studies.models import Site, Study, WordingPack

METADATA = "MDV.1"
FLAGS = "CL.FLAG"
SIGNATURE_HOLDS = "signature_holds"
SIGNATURE_LAPSED = "signature_lapsed"
IMPUTED = "imputed"

# Item groups, each with its items' data types. Capitals keep them apart from any instrument's id.
PARTICIPANT = "PARTICIPANT"
FORM = "FORM"
WEEK = "WEEK"
CENTRAL_CLASS = "CENTRAL_CLASS"
SINGLE_GRADE = "SINGLE_GRADE"
# It repeats within the participant's form.
STATUS = "STATUS"
EVENT = "EVENT"
TRANSFER = "TRANSFER"
# Its items are the study's own.
DETAILS = "DETAILS"
FIXED_GROUPS = {
    PARTICIPANT: {
        **dict.fromkeys(("status", "time_zone", "language", "arm"), "text"),
        **dict.fromkeys(("consent_on", "enrolled_on", "day_one", "ended_on"), "date"),
        **dict.fromkeys(("code", "cohort", "screened_before"), "text"),
    },
    FORM: {
        "assessment_id": "integer",
        **dict.fromkeys(("occasion", "status", "cause", "mode", "time_zone"), "text"),
        **dict.fromkeys(("surrogate_relationship", "surrogate_reason"), "text"),
        **dict.fromkeys(("due_on", "answered_on"), "date"),
        **dict.fromkeys(("started_at", "answered_at", "entered_at", "reviewed_at"), "datetime"),
        "closed_without_send": "text",
        **dict.fromkeys(("refiled", "site"), "text"),
    },
    WEEK: {
        "week": "text",
        "first_date": "date",
        "last_date": "date",
        "provisional": "text",
        "days_closed_without_send": "integer",
    },
    CENTRAL_CLASS: {
        **dict.fromkeys(("response_id", "nyha_class"), "integer"),
        **dict.fromkeys(("reason", "decided_by", "unblinded_when"), "text"),
        "decided_at": "datetime",
    },
    SINGLE_GRADE: {
        **dict.fromkeys(("response_id", "nyha_class"), "integer"),
        **dict.fromkeys(("round", "grader"), "text"),
        "graded_at": "datetime",
    },
    STATUS: {"status": "text", "on": "date", "ground": "text", "undone_at": "datetime"},
    EVENT: {"event": "text", "number": "integer", "on": "date", "at": "time", "by_patient": "text"},
    TRANSFER: {"from_site": "text", "to_site": "text", "on": "date"},
}


class Event(NamedTuple):
    oid: str
    name: str
    kind: str = "Scheduled"
    repeating: bool = True


ABOUT_PARTICIPANT = Event("SE.PARTICIPANT", "Participant", "Common", repeating=False)
DIARY_WEEK = Event("SE.WEEK", "Diary week", "Common")
_REPEATING: dict[str, Event] = {
    Assessment.Kind.DIARY: Event("SE.DIARY", "Diary day"),
    Assessment.Kind.REPEAT: Event("SE.REPEAT", "Repeating form"),
    Assessment.Kind.UNSCHEDULED: Event("SE.UNSCHEDULED", "Unscheduled form", "Unscheduled"),
}


class Place(NamedTuple):
    """One form in a participant's data. `form` is its OID without the prefix."""

    event: Event
    event_key: str | None
    form: str
    form_key: str | None = None


def visit_event(key: str, name: str, *, many: bool = False) -> Event:
    """With `many`, the visit repeats with an event. An amendment can make one key both."""
    return Event(f"SE.{key}.EACH" if many else f"SE.{key}", name or key, repeating=many)


def place_of(assessment: Assessment, form: str, form_key: str) -> Place:
    if assessment.kind not in _REPEATING:
        number = assessment.occurrence
        event = visit_event(assessment.visit, assessment.label, many=bool(number))
        return Place(event, str(number) if number else None, form, form_key)
    key = assessment.due_on if assessment.kind == Assessment.Kind.DIARY else assessment.pk
    return Place(_REPEATING[assessment.kind], str(key), form, form_key)


def form_name(definition: Definition, pack: WordingPack | None = None) -> str:
    name = f"{definition.id}.v{definition.version}"
    return f"{name}.{pack.language}.w{pack.version}" if pack else name


def scores_name(definition: Definition) -> str:
    return f"{form_name(definition)}.SCORES"


def weekly_name(definition: Definition) -> str:
    return f"{form_name(definition)}.WEEKLY"


def study_oid(study: Study) -> str:
    return f"S.{study.code}"


def location_oid(site: Site) -> str:
    return f"L.{site.code}"
