from epro.studies.models import Role
from tests.support.roles import READERS, SITE

ROUTES = {
    "studies": set(Role),
    "study": set(Role),
    "participants": READERS,
    "participant": READERS,
    "response": READERS,
    "trend": READERS,
    "report": READERS,
    "enrol": SITE,
    "link": SITE,
    "details": SITE,
    "day_one": SITE,
    "clear_day_one": SITE,
    "visit": SITE,
    "unbook_visit": SITE,
    "release": SITE,
    "unscheduled": SITE,
    "mailbox": SITE,
    "exports": {Role.MANAGER, Role.COORDINATOR, Role.SPONSOR},
}
