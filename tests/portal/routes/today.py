from tests.support.roles import READERS, SITE, TOTALS

ROUTES = {
    "today": SITE,
    "today_section": SITE,
    "missed": SITE,
    "completion": TOTALS,
    "missing_answers": TOTALS,
    "diary_grid": READERS,
}


def values(study, participant):
    return {"section": "missed"}
