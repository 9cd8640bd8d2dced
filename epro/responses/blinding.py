"""Keeping blinded interviews from those who give the site's own rating: no scores, and no acting on them."""

from dataclasses import replace

from epro.audit.actors import Actor
from epro.errors import NotAllowed
from epro.responses.models import Alert, Response
from epro.responses.scores.results import Results
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of, is_blinded
from epro.studies.reader import Reader, reader_of

WITHHELD_ALERT = "Alert on a blinded form"


def results_for(reader: Reader, every: list[Results]) -> list[Results]:
    """That an interview was given stays. Its scores go."""
    return [
        replace(each, series={}, weeks=[]) if reader.withholds(each.definition) else each for each in every
    ]


def require_readable(actor: Actor, study: Study, response: Response, instead: str) -> None:
    """`instead` says who must act."""
    if is_blinded(response.definition) and reader_of(actor, study).withholds(response.definition):
        raise NotAllowed(f"You cannot read this blinded interview, so {instead}.")


def tells_blinded_answer(alert: Alert) -> bool:
    """One with no firing tells of an unblinding, and of no answer."""
    return is_blinded(definitions_of(alert.participant.study)[alert.instrument]) and alert.firings.exists()


def require_readable_alert(actor: Actor, alert: Alert) -> None:
    if tells_blinded_answer(alert) and not reader_of(actor, alert.participant.study).blinded_answers:
        raise NotAllowed("This alert is about a blinded interview, so a coordinator must acknowledge it.")
