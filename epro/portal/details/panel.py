"""The study's own details about a participant, as their page shows it."""

from typing import Any

from epro.portal.base.scopes import ParticipantScope


def study_details_panel(scope: ParticipantScope) -> dict[str, Any]:
    return {}
