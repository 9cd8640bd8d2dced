"""The first document of an archive copy: signatures, status changes, corrections and queries."""

from collections import Counter
from typing import Any

from epro.display.response import AnswerRow
from epro.reports.editions import Edition
from epro.responses.models import Response
from epro.responses.review.signing import signatures_of


def summary_of(edition: Edition, parts: list[dict[str, Any]]) -> dict[str, Any]:
    """`parts` are the archive's responses, which already withhold what the reader may not see."""
    participant = edition.participant
    forms = [form for part in parts for form in part.get("forms", [])]
    statuses = Counter(participant.responses.values_list("status", flat=True))
    queries = participant.queries.select_related("response__pack__questionnaire").order_by("pk")
    queries = queries.prefetch_related("notes__text", "notes__written_by")
    return {
        "contact": edition.reader.contact(participant),
        "arm": edition.reader.arm(participant) or "",
        "counts": [(each.label, statuses[each.value]) for each in Response.Status if statuses[each.value]],
        "signed": signatures_of(participant),
        "status_changes": list(participant.status_changes.select_related("reason").order_by("pk")),
        "corrections": [
            {"response": form["response"], **step}
            for form in forms
            for row in form["rows"]
            for step in _steps(row)
        ],
        "voided": [form for form in forms if form["voiding"]],
        "has_withheld": any(form.get("withheld") for form in forms),
        "queries": [
            {
                "query": query,
                "notes": sorted(query.notes.all(), key=lambda note: note.pk),
                "with_text": edition.with_identity and not edition.withholds(query.response.definition),
            }
            for query in queries
        ],
    }


def _steps(row: AnswerRow) -> list[dict[str, Any]]:
    """Each correction put in place what the next one found, and the last put in today's answer."""
    values = [*(words for words, _ in row.earlier), row.as_it_reads]
    return [
        {"item": row.item, "old": old, "new": new, "change": correction}
        for (old, correction), new in zip(row.earlier, values[1:], strict=True)
    ]
