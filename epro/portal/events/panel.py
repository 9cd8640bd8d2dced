"""A participant's events and cohort, as their page shows it."""

from typing import Any

from epro.portal.base.scopes import ParticipantScope


def events_panel(scope: ParticipantScope) -> dict[str, Any]:
    return {}
