from django.utils import timezone

from epro.responses.review.queries import raise_query
from epro.studies.models import Role
from tests.support.builders import make_staff
from tests.support.roles import READERS, SITE

ROUTES = {
    "responses": READERS,
    "review_response": SITE,
    "correct": SITE,
    "void": SITE,
    "queries": READERS,
    "query": READERS,
    "new_query": {Role.MANAGER, Role.MONITOR},
    "sign": {Role.CLINICIAN},
}


def values(study, participant):
    monitor, response = make_staff(study, Role.MONITOR), participant.responses.earliest("pk")
    query = raise_query(actor=monitor.actor, now=timezone.now(), response=response, text="Check", item="q1")
    return {"query": query.pk}
