"""What the benchmark's participants have answered and been sent, derived from their assessments."""

from epro.instruments.scoring import score
from epro.reminders.models import Attempt, Message
from epro.responses.models import Alert, Answer, Query, Response, Score
from epro.studies.questionnaires import current_pack, definitions_of
from tests.benchmarks.loading import execute, insert_from

# Responses share this many ways of answering each questionnaire, so that each is scored only once.
PATTERNS = 200
GAP_RATE = 0.005


def add_responses(study, chance):
    for instrument, definition in definitions_of(study).items():
        # Each was sent within hours of its window's opening, and so in the past.
        sent = "opens_at + interval '9 hours'"
        insert_from(
            Response,
            f"responses_assessment WHERE status = 'completed' AND instrument = '{instrument}' ORDER BY id",
            assessment="id",
            participant="participant_id",
            instrument="instrument",
            diary_date="CASE WHEN kind = 'diary' THEN due_on END",
            pack=str(current_pack(study, instrument, "en").pk),
            status="'completed'",
            time_zone="time_zone",
            **dict.fromkeys(("started_at", "answered_at", "entered_at"), sent),
            answered_on="(opens_at AT TIME ZONE time_zone)::date",
        )
        _add_answers(definition, chance)


def _add_answers(definition, chance):
    answers, scores = [], []
    for pattern in range(PATTERNS):
        values = {
            item.key: None if chance.random() < GAP_RATE else chance.choice(item.codes)
            for item in definition.items
        }
        answers += [(pattern, item, value, "") for item, value in values.items()]
        scores += [(pattern, name, s.value, s.reason) for name, s in score(definition, values).items()]

    def joined(rows):
        execute("DROP TABLE IF EXISTS pg_temp.patterns")
        execute("CREATE TEMPORARY TABLE patterns (number int, name text, value float, reason text)")
        marks = ", ".join(["(%s, %s, %s, %s)"] * len(rows))
        execute(f"INSERT INTO patterns VALUES {marks}", [cell for row in rows for cell in row])
        return (
            f"responses_response r JOIN patterns p ON p.number = mod(r.id, {PATTERNS}) "
            f"WHERE r.instrument = '{definition.id}' ORDER BY r.id"
        )

    insert_from(
        Answer,
        joined(answers),
        response="r.id",
        item="p.name",
        status="CASE WHEN p.value IS NULL THEN 'blank' ELSE 'given' END",
        value="p.value",
        entered_at="r.entered_at",
    )
    insert_from(
        Score,
        joined(scores),
        response="r.id",
        name="p.name",
        value="p.value",
        why_empty="p.reason",
        missing_rule="'strict'",
        definition_version=str(definition.version),
        created_at="r.entered_at",
    )


def add_review_work(monitor):
    """An open alert for one participant in 50, and an open query on one response in 500."""
    insert_from(
        Alert,
        "responses_response WHERE mod(participant_id, 50) = 0 GROUP BY participant_id",
        participant="participant_id",
        instrument="'hcmsq-v2'",
        rule="'fainting'",
        label="'Fainted'",
        raised_at="max(entered_at)",
    )
    insert_from(
        Query,
        "responses_response WHERE mod(id, 500) = 0",
        participant="participant_id",
        response="id",
        raised_at="entered_at",
        raised_by=str(monitor.pk),
    )


def add_messages():
    """A reminder for each window that has closed. Those to one participant in 100 failed."""
    insert_from(
        Message,
        "responses_assessment a JOIN studies_participant p ON p.id = a.participant_id "
        "JOIN studies_identity i ON i.participant_id = p.id WHERE a.closes_at < now() ORDER BY a.opens_at",
        key="'earlier:' || a.id",
        kind="'opening'",
        study="p.study_id",
        site="p.site_id",
        participant="p.id",
        address="i.email_id",
        status="CASE WHEN mod(p.id, 100) = 0 THEN 'failed' ELSE 'sent' END",
        attempt_count="1",
        **dict.fromkeys(("created_at", "due_at", "finished_at"), "a.opens_at + interval '8 hours'"),
    )
    insert_from(Attempt, "reminders_message", message="id", number="1", at="due_at", outcome="status")
