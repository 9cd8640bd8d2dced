from tests.support.roles import TOTALS

ROUTES = {"agreement": TOTALS, "agreement_table": TOTALS}
