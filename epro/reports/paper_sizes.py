"""The paper that a document is laid out for."""

from epro.errors import Refused
from epro.studies.models import Site

A4, LETTER = "a4", "letter"
PAPER_SIZES = {A4: "A4", LETTER: "US Letter"}
# As the Unicode CLDR lists them.
_LETTER_COUNTRIES = frozenset("BLZ CAN CHL COL CRI GTM MEX NIC PAN PHL PRI SLV USA VEN".split())  # noqa: SIM905


def paper_for(site: Site, chosen: str = "") -> str:
    """The size chosen or, with none, the one used in the site's country."""
    if not chosen:
        return LETTER if site.country in _LETTER_COUNTRIES else A4
    if chosen.lower() not in PAPER_SIZES:
        raise Refused(f"There is no paper size “{chosen[:20]}”. Choose {' or '.join(PAPER_SIZES)}.")
    return chosen.lower()
