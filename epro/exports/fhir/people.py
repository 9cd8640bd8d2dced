"""The study, its sites and its participants, who are known only by their codes."""

from collections.abc import Iterator

from epro.exports.fhir.naming import HL7_CODES, Json, Naming
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.studies.models import Participant, Study

_STUDY_STATUS: dict[str, str] = {
    Study.Status.DRAFT: "in-review",
    Study.Status.LIVE: "active",
    Study.Status.LOCKED: "completed",
}
_SUBJECT_STATUS: dict[str, str] = {
    Participant.Status.WITHDRAWN: "withdrawn",
    Participant.Status.LOST: "off-study",
    Participant.Status.DIED: "off-study",
    Participant.Status.SCREENING: "screening",
    Participant.Status.SCREEN_FAILURE: "ineligible",
    Participant.Status.OFF_TREATMENT: "follow-up",
    Participant.Status.COMPLETED: "off-study",
    Participant.Status.ENROLLED_IN_ERROR: "off-study",
}


def study_and_sites(scope: Scope, naming: Naming) -> Iterator[Json]:
    study = scope.study
    yield naming.resource("ResearchStudy", study.code) | {
        "identifier": [naming.identifier("study", study.code)],
        "title": study.name,
        "status": _STUDY_STATUS[study.status],
    }
    for site in scope.sites.values():
        yield naming.resource("Organization", site.code) | {
            "identifier": [naming.identifier("site", site.code)],
            "name": site.name,
            "extension": naming.extensions(closed_on=site.closed_on),
            "active": False if site.closed_on else None,
        }


def patient_and_subject(scope: Scope, naming: Naming, record: Record) -> Iterator[Json]:
    participant = record.participant
    identifier = [naming.identifier("subject", participant.code)]
    identifier += [naming.identifier("subject", code) | {"use": "old"} for code in record.course.former_codes]
    patient = naming.resource("Patient", record.lasting_key)
    patient["meta"]["security"].append({"system": f"{HL7_CODES}/v3-ObservationValue", "code": "PSEUDED"})
    yield patient | {
        "identifier": identifier,
        "managingOrganization": naming.reference("Organization", participant.site.code),
    }
    yield naming.resource("ResearchSubject", record.lasting_key) | {
        "extension": list(_course(naming, record)),
        "identifier": identifier,
        "status": _SUBJECT_STATUS.get(participant.status, "on-study"),
        "period": {"start": participant.enrolled_on, "end": record.ended_on},
        "study": naming.reference("ResearchStudy", scope.study.code),
        "individual": naming.reference("Patient", record.lasting_key),
        "assignedArm": record.arm,
    }


def _course(naming: Naming, record: Record) -> Iterator[Json]:
    """What was undone, cancelled or dated after their ending is left out."""
    participant, course = record.participant, record.course
    yield from naming.extensions(
        participant_status=str(participant.status),
        day_one=participant.day_one,
        cohort=participant.cohort,
        screened_before=course.screened_before,
    )
    for change in course.standing_statuses:
        yield naming.compound(
            "status-change", status=str(change.status), date=change.on, reason=change.ground
        )
    for each in course.occurrences:
        if not each.cancelled_at and each.on <= course.last_day:
            yield naming.compound(
                "event", key=each.event, occurrence=each.number, date=each.on, by_patient=each.by_patient
            )
    for move in course.transfers:
        if not move.undone_at:
            left, joined = (record.sites[pk].code for pk in (move.from_site_id, move.to_site_id))
            yield naming.compound("transfer", from_site=left, to_site=joined, date=move.on)
    for key, value in course.details.items():
        yield naming.compound("detail", key=key, value=value)
