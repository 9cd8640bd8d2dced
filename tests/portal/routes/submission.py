from epro.studies.models import Role

CHOOSERS = {Role.MANAGER, Role.SPONSOR}
ROUTES = {"submission": CHOOSERS, "submission_codes": CHOOSERS}
