from tests.support.builders import open_form
from tests.support.roles import SITE

ROUTES = {"paper_form": SITE, "paper_entry": SITE}


def values(study, participant):
    return {"assessment": open_form(participant, "hcmsq-v2").pk}
