from tests.support.roles import READERS

ROUTES = {"clinic": READERS}
