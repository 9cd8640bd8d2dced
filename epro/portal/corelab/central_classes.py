"""The core lab's panel on a participant's page."""

from typing import Any

from epro.corelab.central_classes import central_classes
from epro.portal.base.scopes import ParticipantScope


def core_lab_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    reports = participant.unblindings.select_related("staff").order_by("pk")
    return {
        "classes": central_classes(participant, scope.now, for_rater=not scope.reader.blinded_answers),
        "taken_off": list({each.staff_id: each for each in reports}.values()),
    }
