from django.urls import include, path

from epro.portal.auth import accounts
from epro.portal.care import (
    alerts,
    enrolment,
    mailbox,
    messages,
    missed,
    participant,
    participant_list,
    participation,
    scheduling,
    scores,
    today,
)
from epro.portal.corelab import grading, progress
from epro.portal.downloads import cdisc_settings, exports, jobs, reports
from epro.portal.entry import choose_mode, imports, interviews, paper, tablet
from epro.portal.review import audit, completion, corrections, queries, responses, signatures
from epro.portal.setup import protocol, questionnaires, staff, studies, study_setup, tokens, wording
from epro.portal.statistics import agreement, analyses, change, measurement

_FEATURES = [
    studies,
    participant_list,
    participant,
    enrolment,
    scheduling,
    responses,
    choose_mode,
    tablet,
    interviews,
    paper,
    questionnaires,
    wording,
    scores,
    mailbox,
    messages,
    exports,
    today,
    completion,
    missed,
    alerts,
    queries,
    corrections,
    signatures,
    participation,
    imports,
    audit,
    study_setup,
    protocol,
    jobs,
    reports,
    tokens,
    cdisc_settings,
    grading,
    progress,
    agreement,
    analyses,
    measurement,
    change,
    staff,
]

urlpatterns = [
    # allauth looks its routes up outside any namespace.
    path("accounts/", include(accounts.urlpatterns)),
    path("", include(([route for feature in _FEATURES for route in feature.urlpatterns], "portal"))),
]
