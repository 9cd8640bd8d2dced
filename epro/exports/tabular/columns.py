"""The columns of the tables. They are a contract: add at the end of a table, and never rename."""

WHO = ("study", "site", "subject")
FORM = (
    *WHO,
    *("instrument", "visit", "occasion", "week", "date", "study_day", "answered_at", "status"),
    *("mode", "entered_by", "definition_version", "wording_version", "language", "stand_in", "overlap"),
    *("assessment_id", "response_id", "surrogate_relationship", "surrogate_reason", "time_stamped"),
    "corrected_at",
)
# These describe a form too, but end each of its tables, so that no released column moves.
FORM_END = ("closed_without_send", "event", "occurrence", "refiled")
ANSWER = (
    *("item", "answer_status", "value", "counts_as", "label", "text", "reason", "corrected", "answer_id"),
    *("reading", "marks", "quoted"),
)
SCORE = ("score", "value", "reason", "imputed", "missing_rule", "is_baseline", "baseline", "change", "label")
# After FORM_END.
SCORE_END = ("late_baseline", "since_last")
WEEK = (
    *("instrument", "week_key", "week", "first_date", "last_date", "first_day", "last_day"),
    *("score", "value", "reason", "days_used", "provisional", "is_baseline", "baseline", "change"),
    *("days_not_time_stamped", "days_closed_without_send", "since_last"),
)
COMPLETION = (
    *("kind", "due_on", "opens_at", "closes_at", "time_zone", "started_at", "entered_at"),
    *("cause", "reason", "items_given"),
)
PARTICIPANT = (
    "country",
    "status",
    "enrolled_on",
    "day_one",
    "time_zone",
    "language",
    "consent_on",
    "ended_on",
)
# After the arm, and followed by the study's coded details.
PARTICIPANT_END = ("cohort", "status_on", "status_reason", "screened_before", "former_codes")
STATUS = ("record_id", "status", "status_on", "study_day", "status_reason", "entered_at", "undone_at")
EVENT = (
    *("event", "event_name", "occurrence", "event_on", "event_time", "study_day"),
    *("by_patient", "entered_at", "cancelled_at", "after_ending"),
)
TRANSFER = ("record_id", "from_site", "to_site", "transferred_on", "study_day", "entered_at", "undone_at")
SITE = ("study", "site", "site_name", "country", "time_zone", "closed_on")
SIGNATURE = ("signature_id", "staff_id", "signed_by", "meaning", "signed_at", "valid")
