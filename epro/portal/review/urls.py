"""The routes of the pages for checking the data."""

from django.urls import path
from django.views.decorators.debug import sensitive_post_parameters

from epro.portal.base.guards import PARTICIPANT, STUDY
from epro.portal.review import (
    audit,
    completion,
    corrections,
    queries,
    redaction,
    refiling,
    response_list,
    responses,
    signatures,
)

RESPONSE = f"{PARTICIPANT}responses/<int:response>/"

urlpatterns = [
    path(f"{STUDY}responses/", response_list.list_responses, name="responses"),
    path(RESPONSE, responses.show_response, name="response"),
    path(f"{RESPONSE}review/", responses.review_response, name="review_response"),
    path(f"{STUDY}completion/", completion.totals, name="completion"),
    path(f"{STUDY}completion/diary/", completion.diary_grid, name="diary_grid"),
    path(f"{STUDY}completion/items/", completion.by_item, name="missing_answers"),
    path(f"{STUDY}queries/", queries.list_queries, name="queries"),
    path(f"{PARTICIPANT}queries/<int:query>/", queries.show_query, name="query"),
    path(f"{RESPONSE}query/", queries.new_query, name="new_query"),
    path(f"{RESPONSE}correct/", corrections.correct, name="correct"),
    path(f"{RESPONSE}void/", corrections.void, name="void"),
    path(f"{RESPONSE}refile/", refiling.refile, name="refile"),
    path(f"{RESPONSE}date/", refiling.redate, name="correct_date"),
    path(f"{PARTICIPANT}notes/", redaction.list_notes, name="notes"),
    path(f"{PARTICIPANT}notes/<int:text>/", redaction.redact, name="redact"),
    path(f"{STUDY}notes/<int:text>/", redaction.redact_for_study, name="redact_for_study"),
    path(f"{PARTICIPANT}sign/", sensitive_post_parameters("password")(signatures.sign), name="sign"),
    path(f"{STUDY}audit/", audit.browse, name="audit"),
]
