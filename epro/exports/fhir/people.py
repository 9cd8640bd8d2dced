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
        }


def patient_and_subject(scope: Scope, naming: Naming, record: Record) -> Iterator[Json]:
    participant = record.participant
    identifier = [naming.identifier("subject", participant.code)]
    patient = naming.resource("Patient", participant.code)
    patient["meta"]["security"].append({"system": f"{HL7_CODES}/v3-ObservationValue", "code": "PSEUDED"})
    yield patient | {
        "identifier": identifier,
        "managingOrganization": naming.reference("Organization", participant.site.code),
    }
    yield naming.resource("ResearchSubject", participant.code) | {
        "extension": naming.extensions(
            participant_status=str(participant.status), day_one=participant.day_one
        ),
        "identifier": identifier,
        "status": _SUBJECT_STATUS.get(participant.status, "on-study"),
        "period": {"start": participant.enrolled_on, "end": record.ended_on},
        "study": naming.reference("ResearchStudy", scope.study.code),
        "individual": naming.reference("Patient", participant.code),
        "assignedArm": record.arm,
    }
