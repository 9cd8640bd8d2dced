"""A participant's sites and former codes, as their page shows them."""

from typing import Any

from epro.portal.base.scopes import ParticipantScope
from epro.studies.codes import former_codes


def sites_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant = scope.participant
    moves = list(participant.transfers.select_related("from_site", "to_site").order_by("pk"))
    return {
        "transfers": moves,
        "last": next((each for each in reversed(moves) if not each.undone_at), None),
        # The guard has already asked whether there are any.
        "former_codes": former_codes(participant) if getattr(participant, "recoded_at", True) else [],
    }
