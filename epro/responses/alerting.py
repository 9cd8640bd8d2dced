"""Raising alerts from a participant's answers and scores."""

from epro.audit.trail import Trail
from epro.studies.models import Participant


def review_alerts(trail: Trail, participant: Participant, instrument: str) -> None:
    """Bring alerts into line with the record after it changed. Needs the participant's lock."""
