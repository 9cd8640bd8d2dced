"""Groups of roles, written out apart from the product's own table of rights."""

from epro.studies.models import Role

SITE = {Role.COORDINATOR, Role.CLINICIAN}
READERS = SITE | {Role.MANAGER, Role.MONITOR}
TOTALS = READERS | {Role.SPONSOR}
SEE_NAMES = SITE | {Role.INTERVIEWER}
AT_A_SITE = SEE_NAMES | {Role.MONITOR}
