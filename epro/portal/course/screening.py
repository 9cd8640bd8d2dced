"""How a participant in screening stands against the entry rules, as their page shows it."""

from typing import Any

from epro.portal.base.scopes import ParticipantScope


def screening_panel(scope: ParticipantScope) -> dict[str, Any]:
    return {}
