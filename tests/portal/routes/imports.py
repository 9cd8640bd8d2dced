from tests.support.roles import SITE

ROUTES = dict.fromkeys(["imports", "import_participants", "import_responses", "import_template"], SITE)
ROUTES |= {"import_events": SITE, "import_changes": SITE, "import_arms": set()}
