from django.urls import include, path

from epro.portal import (
    accounts,
    enrolment,
    exports,
    giving,
    handover,
    interviews,
    mailbox,
    paper,
    participant,
    participants,
    questionnaires,
    responses,
    scheduling,
    scores,
    studies,
    wording,
)

_FEATURES = [
    studies,
    participants,
    participant,
    enrolment,
    scheduling,
    responses,
    giving,
    handover,
    interviews,
    paper,
    questionnaires,
    wording,
    scores,
    mailbox,
    exports,
]

urlpatterns = [
    # allauth looks its routes up outside any namespace.
    path("accounts/", include(accounts.urlpatterns)),
    path("", include(([route for feature in _FEATURES for route in feature.urlpatterns], "portal"))),
]
