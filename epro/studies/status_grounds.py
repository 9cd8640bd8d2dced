"""The coded reasons for a change of status. Those for leaving follow CDISC's reasons for non-completion."""

from epro.studies.models import Participant

Status = Participant.Status
# Only epro gives these two: to the screening that enrolment begins, and to its end.
ENROLLED, DAY_ONE = "enrolled", "day_one"
CONSENTED_AGAIN = "consented_again"
OTHER = "other"

# By code, which is what is stored and exported.
GROUNDS = {
    ENROLLED: "Enrolment",
    DAY_ONE: "Day 1",
    "eligible": "Met the entry criteria",
    "able_again": "Able to answer again",
    "found_again": "Back in contact",
    "treatment_restarted": "Treatment restarted",
    CONSENTED_AGAIN: "Consented again",
    "in_hospital": "In hospital",
    "too_ill": "Too ill",
    "away": "Away from home",
    "adverse_event": "Adverse event",
    "own_wish": "The participant's own wish",
    "physician_decision": "Physician's decision",
    "lack_of_efficacy": "Lack of efficacy",
    "progressive_disease": "Progressive disease",
    "non_compliance": "Non-compliance with treatment",
    "protocol_deviation": "Protocol deviation",
    "pregnancy": "Pregnancy",
    "technical_problems": "Technical problems",
    "site_terminated": "The sponsor closed the site",
    "study_terminated": "The sponsor ended the study",
    "treatment_completed": "Finished the planned treatment",
    "completed": "Finished the study as planned",
    "criteria_not_met": "Did not meet the entry criteria",
    "unreachable": "Could not be reached",
    "moved_away": "Moved away",
    "cardiovascular": "Cardiovascular cause",
    "non_cardiovascular": "Non-cardiovascular cause",
    "unknown_cause": "Cause not known",
    "duplicate": "Enrolled twice",
    "wrong_person": "Wrong person or study",
    "no_consent": "No valid consent",
    OTHER: "Another reason",
}
_STOPPING = (
    "own_wish",
    "adverse_event",
    "physician_decision",
    "lack_of_efficacy",
    "progressive_disease",
    "non_compliance",
    "protocol_deviation",
    "pregnancy",
    "technical_problems",
    "site_terminated",
    "study_terminated",
    OTHER,
)
_BY_STATUS: dict[str, tuple[str, ...]] = {
    Status.PAUSED: ("in_hospital", "too_ill", "away", "own_wish", "technical_problems", OTHER),
    Status.OFF_TREATMENT: ("treatment_completed", *_STOPPING),
    Status.WITHDRAWN: _STOPPING,
    Status.LOST: ("unreachable", "moved_away", OTHER),
    Status.DIED: ("cardiovascular", "non_cardiovascular", "unknown_cause"),
    Status.SCREEN_FAILURE: ("criteria_not_met", "own_wish", "adverse_event", "physician_decision", OTHER),
    Status.COMPLETED: ("completed",),
    Status.ENROLLED_IN_ERROR: ("duplicate", "wrong_person", "no_consent", OTHER),
}
# The reason for answering again depends on what they come back from.
_BY_STATUS_LEFT: dict[str, tuple[str, ...]] = {
    Status.PAUSED: ("able_again", OTHER),
    Status.LOST: ("found_again", OTHER),
    Status.WITHDRAWN: (CONSENTED_AGAIN,),
}
_TO_ACTIVE: dict[str, tuple[str, ...]] = {
    Status.SCREENING: ("eligible", OTHER),
    Status.OFF_TREATMENT: ("treatment_restarted", OTHER),
}


def grounds_for(status: str, *, after: str) -> tuple[str, ...]:
    """The codes that staff may give for a change to `status` from the status `after`."""
    if status in Participant.ANSWERING and after in _BY_STATUS_LEFT:
        return _BY_STATUS_LEFT[after]
    return _TO_ACTIVE.get(after, ()) if status == Status.ACTIVE else _BY_STATUS.get(status, ())
