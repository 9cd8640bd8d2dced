"""The first document of an archive copy: the participant's course, signatures, corrections and queries."""

from collections import Counter
from typing import Any

from epro.display.response import AnswerRow
from epro.reports.archive_course import course_of
from epro.reports.archive_editions import extent_of
from epro.reports.archive_extent import Extent
from epro.reports.editions import Edition
from epro.responses.models import Response
from epro.responses.review.earlier_digests import digests_at
from epro.responses.review.redating import earlier_dates
from epro.responses.review.signing import Signed, signatures_of
from epro.studies.models import Allocation, Participant


def summary_of(edition: Edition, parts: list[dict[str, Any]]) -> dict[str, Any]:
    """`parts` are the archive's responses, which already withhold what the reader may not see."""
    participant, extent = edition.participant, extent_of(edition)
    forms = [form for part in parts for form in part.get("forms", [])]
    statuses = Counter(each.status for each in extent.rows(participant.responses.all()))
    queries = participant.queries.select_related("response__pack__questionnaire").order_by("pk")
    queries = queries.prefetch_related("notes__text", "notes__written_by")
    allocations = extent.rows(Allocation.objects.filter(participant=participant)) if edition.with_arm else []
    return course_of(edition, extent) | {
        "contact": edition.reader.contact(participant),
        "arm": allocations[0].arm if allocations else "",
        "counts": [(each.label, statuses[each.value]) for each in Response.Status if statuses[each.value]],
        "signed": _signed(participant, extent),
        "corrections": [
            {"response": form["response"], **step}
            for form in forms
            for row in form["rows"]
            for step in _steps(row)
        ],
        "redatings": [step for form in forms for step in _redatings(form["response"], extent)],
        "voided": [form for form in forms if form["voiding"]],
        "copies": [form["response"] for form in forms if form["response"].copy_of_id],
        "has_withheld": any(form.get("withheld") for form in forms),
        "queries": [
            {
                "query": query,
                "notes": sorted(extent.rows(query.notes.all()), key=lambda note: note.pk),
                "with_text": edition.with_identity and not edition.withholds(query.response.definition),
            }
            for query in extent.rows(queries)
        ],
    }


def _signed(participant: Participant, extent: Extent) -> list[Signed]:
    """A transfer lapses a signature, so the former site is told whether it held until then."""
    if not extent.until:
        return signatures_of(participant)
    digest = digests_at(extent.undo, [participant.pk])[participant.pk]
    return [
        Signed(each, each.digest == digest) for each in extent.rows(participant.signatures.order_by("-pk"))
    ]


def _redatings(response: Response, extent: Extent) -> list[dict[str, Any]]:
    earlier = [(on, change) for on, change in earlier_dates(response) if extent.rows([change])]
    dates = [*(on for on, _ in earlier), response.answered_on]
    return [
        {"response": response, "old": old, "new": new, "change": change}
        for (old, change), new in zip(earlier, dates[1:], strict=True)
    ]


def _steps(row: AnswerRow) -> list[dict[str, Any]]:
    """Each correction put in place what the next one found, and the last put in today's answer."""
    values = [*(words for words, _ in row.earlier), row.as_it_reads]
    return [
        {"item": row.item, "old": old, "new": new, "change": correction}
        for (old, correction), new in zip(row.earlier, values[1:], strict=True)
    ]
