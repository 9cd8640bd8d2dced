from tests.support.roles import TOTALS

ROUTES = {"measurement": TOTALS}
