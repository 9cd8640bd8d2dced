"""An urgent answer from a page that has lost its cookie: it is still saved, and the advice is still shown."""

from dataclasses import dataclass
from datetime import datetime

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac

from epro.errors import Refused
from epro.instruments.definition import Item
from epro.patient.replies import whole_number
from epro.patient.scanners import shows_a_person
from epro.patient.shown_for import was_shown_for
from epro.patient.visitor import visitor_of
from epro.responses.assessments.availability import any_assessment
from epro.responses.entry.answering import save_answers
from epro.responses.models import Answer, Assessment, Response
from epro.studies.links import working_links
from epro.studies.models import Site
from epro.studies.pins import pin_of, proof_of
from epro.studies.questionnaires import definitions_of


@dataclass(frozen=True)
class UrgentAnswer:
    site: Site
    saved: bool


def ticket_for(assessment: Assessment, item: Item) -> str:
    """Lets a page save this one item. It shows nothing, and ends with the link, the PIN or the window."""
    return _ticket(assessment, item.key) if item.urgent_codes else ""


def _ticket(assessment: Assessment, key: str) -> str:
    participant = assessment.participant
    if not (link := working_links().filter(participant=participant).first()):
        return ""
    pin = pin_of(participant)
    covers = f"{link.public_id} {pin and proof_of(pin)} {assessment.pk} {key}"
    return salted_hmac("epro.patient.urgent", covers, algorithm="sha256").hexdigest()[:32]


def saved_by_ticket(request: HttpRequest, assessment_id: int, key: str, now: datetime) -> bool:
    """Only where the cookie no longer serves. Any code is taken, so that a slip can be put right."""
    ticket, number = request.POST.get("ticket"), whole_number(request.POST.getlist("answer"))
    if not ticket or number is None or not shows_a_person(request):
        return False
    visitor = visitor_of(request, now)
    if visitor and not visitor.awaiting_pin and was_shown_for(request, visitor.participant):
        return False
    assessment = any_assessment(assessment_id)
    if not assessment or not constant_time_compare(ticket, _ticket(assessment, key)):
        return False
    try:
        save_answers(
            actor=assessment.participant.actor, now=now, assessment=assessment, answers={key: number}
        )
    except Refused:
        return False
    return True


def urgent_answer_in(request: HttpRequest) -> UrgentAnswer | None:
    """For a page that turns a request away, and so may not know whose form it was."""
    match, number = request.resolver_match, whole_number(request.POST.getlist("answer"))
    if not match or match.view_name != "patient:question" or number is None:
        return None
    assessment, key = any_assessment(match.kwargs["assessment_id"]), match.kwargs["key"]
    if not assessment or not was_shown_for(request, assessment.participant):
        return None
    items = definitions_of(assessment.participant.study)[assessment.instrument].items
    if not any(item.key == key and number in item.urgent_codes for item in items):
        return None
    live = Answer.objects.filter(response__assessment=assessment, response__status__in=Response.LIVE)
    return UrgentAnswer(
        assessment.participant.site, live.filter(item=key, value=number, replaced_at=None).exists()
    )
