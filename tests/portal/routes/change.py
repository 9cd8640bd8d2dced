from tests.support.roles import TOTALS

ROUTES = {"change": TOTALS}
