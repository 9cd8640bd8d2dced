"""At which site a participant was on a given day."""

from collections.abc import Iterable
from datetime import date

from epro.studies.models import Participant, Transfer


def site_on(participant: Participant, transfers: Iterable[Transfer], on: date) -> int:
    """The site's id. `transfers` are all of theirs, so that a caller can read many people's at once."""
    later = [each for each in transfers if not each.undone_at and each.on > on]
    return min(later, key=lambda each: (each.on, each.pk)).from_site_id if later else participant.site_id
