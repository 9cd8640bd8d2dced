from epro.studies.models import Role
from tests.support.roles import SITE

ROUTES = {"give": SITE, "surrogate": SITE}
for page in ("", "_question", "_review"):
    ROUTES |= {f"interview{page}": SITE, f"rating{page}": {Role.CLINICIAN}}


def values(study, participant):
    return {"mode": "telephone", "item": "q1"}
