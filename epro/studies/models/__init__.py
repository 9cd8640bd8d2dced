from epro.studies.models.handover import Handover
from epro.studies.models.participant import Booking, Identity, Link, Participant
from epro.studies.models.questionnaire import Questionnaire, WordingPack
from epro.studies.models.staff import Membership, Role, Staff
from epro.studies.models.study import ProtocolVersion, Site, Study

__all__ = [
    "Booking",
    "Handover",
    "Identity",
    "Link",
    "Membership",
    "Participant",
    "ProtocolVersion",
    "Questionnaire",
    "Role",
    "Site",
    "Staff",
    "Study",
    "WordingPack",
]
