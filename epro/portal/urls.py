from django.urls import include, path

from epro.portal import (
    accounts,
    enrolment,
    exports,
    mailbox,
    participant,
    participants,
    responses,
    scheduling,
    scores,
    studies,
)

_FEATURES = [
    studies,
    participants,
    participant,
    enrolment,
    scheduling,
    responses,
    scores,
    mailbox,
    exports,
]

urlpatterns = [
    # allauth looks its routes up outside any namespace.
    path("accounts/", include(accounts.urlpatterns)),
    path("", include(([route for feature in _FEATURES for route in feature.urlpatterns], "portal"))),
]
