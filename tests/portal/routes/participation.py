from tests.support.roles import SITE

ROUTES = {
    "participation": SITE,
    "undo_participation": SITE,
    "erase": SITE,
    "reissue_link": SITE,
    "revoke_link": SITE,
    "reset_pin": SITE,
    # No role sees the arm without a permission of its own.
    "arm": set(),
}
