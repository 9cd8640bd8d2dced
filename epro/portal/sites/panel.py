"""A participant's sites and former codes, as their page shows it."""

from typing import Any

from epro.portal.base.scopes import ParticipantScope


def sites_panel(scope: ParticipantScope) -> dict[str, Any]:
    return {}
