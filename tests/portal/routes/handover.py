from tests.support.roles import SITE

ROUTES = {"handover": SITE}
