from tests.support.roles import SITE

ROUTES = {"study_details": SITE, "enrolment_date": SITE}
