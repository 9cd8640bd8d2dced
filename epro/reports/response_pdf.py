"""A single response as a PDF."""

from typing import Any

from epro.display.response import response_for
from epro.errors import Refused
from epro.reports.editions import Document, Edition
from epro.reports.printing import page_of, print_pdf
from epro.responses.models import Response, Voiding
from epro.studies.models import Participant

RESPONSE_MADE = "report.response_made"


def printable(edition: Edition, response: Response) -> dict[str, Any]:
    """What reports/response.html says of one response."""
    form = response_for(edition.reader, response)
    voided = response.status == Response.Status.VOIDED
    return form | {"voiding": Voiding.objects.get(response=response) if voided else None}


def response_of(participant: Participant, response_id: int) -> Response:
    if not (response := participant.responses.filter(pk=response_id).first()):
        raise Refused(f"{participant.code} has no response {response_id}.")
    return response


def response_document(edition: Edition, response_id: int) -> Document:
    response = response_of(edition.participant, response_id)
    page = page_of("single_response.html", edition.heading() | {"form": printable(edition, response)})
    printed = print_pdf(page, edition.paper)
    edition.record(RESPONSE_MADE, {"response_id": response.pk, "with_identity": edition.with_identity})
    return Document(edition.file_name(response.instrument, response.answered_on, response.pk), printed)
