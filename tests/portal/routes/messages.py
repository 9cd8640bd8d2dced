from epro.studies.models import Role
from tests.support.roles import SITE

ROUTES = {
    "messages": SITE,
    "digest": {Role.COORDINATOR},
    "digest_link": SITE,
    "remind_now": SITE,
    "reminder_time": SITE,
    "stop_messages": SITE,
    "restart_messages": SITE,
}


def values(study, participant):
    return {"site": participant.site_id}
