from epro.studies.models import Role
from epro.studies.questionnaires import current_pack
from tests.support.roles import READERS

MANAGER = {Role.MANAGER}
ROUTES = {
    "questionnaires": READERS,
    "questionnaire": READERS,
    "definition_file": READERS,
    "preview": READERS,
    "preview_item": READERS,
    "wording": READERS,
    "wording_sheet": READERS,
    "preview_wording": READERS,
    "preview_wording_item": READERS,
    "add_built_in": MANAGER,
    "upload_definition": MANAGER,
    "load_wording": MANAGER,
    "fix_wording": MANAGER,
}


def values(study, participant):
    return {"pack": current_pack(study, "mlhfq", "en").pk, "key": "q2"}
