from epro.studies.models import Role
from tests.support.roles import READERS

MANAGER = {Role.MANAGER}
ROUTES = {
    "protocol": READERS,
    "protocol_version": READERS,
    "protocol_calendar": READERS,
    "protocol_settings": MANAGER,
    "protocol_add": MANAGER,
    "protocol_edit": MANAGER,
    "protocol_remove": MANAGER,
    "protocol_thresholds": MANAGER,
    "protocol_add_alert": MANAGER,
    "protocol_edit_alert": MANAGER,
    "protocol_remove_alert": MANAGER,
    "protocol_restore_alerts": MANAGER,
    "protocol_amend": MANAGER,
    "protocol_discard": MANAGER,
    "protocol_rescore": MANAGER,
}


def values(study, participant):
    return {"number": 1, "section": "visits", "key": "week4", "kind": "answer", "rule": "total_worse"}
