from epro.studies.models.amendment import PendingUpdate, ProtocolDraft
from epro.studies.models.detail import DetailValue
from epro.studies.models.handover import Handover
from epro.studies.models.occurrence import Occurrence
from epro.studies.models.participant import Allocation, Booking, Identity, Link, Participant, StatusChange
from epro.studies.models.pin import Pin
from epro.studies.models.questionnaire import Questionnaire, WordingPack
from epro.studies.models.staff import Invitation, Membership, Role, Staff
from epro.studies.models.study import ProtocolVersion, Site, Study
from epro.studies.models.submission import SubmissionChoice
from epro.studies.models.transfer import FormerCode, Transfer

__all__ = [
    "Allocation",
    "Booking",
    "DetailValue",
    "FormerCode",
    "Handover",
    "Identity",
    "Invitation",
    "Link",
    "Membership",
    "Occurrence",
    "Participant",
    "PendingUpdate",
    "Pin",
    "ProtocolDraft",
    "ProtocolVersion",
    "Questionnaire",
    "Role",
    "Site",
    "Staff",
    "StatusChange",
    "Study",
    "SubmissionChoice",
    "Transfer",
    "WordingPack",
]
