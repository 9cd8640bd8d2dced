from epro.studies.models import Role
from tests.support.api import program
from tests.support.roles import TOTALS

# The token in the address is someone else's.
ROUTES = {"tokens": TOTALS, "create_token": TOTALS, "revoke_token": {Role.MANAGER}}


def values(study, participant):
    return {"token": program(study).token.pk}
