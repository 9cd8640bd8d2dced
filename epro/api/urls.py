from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.generic import RedirectView
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError
from ninja.operation import Operation

from epro.api import (
    course,
    details,
    events,
    exports,
    feed,
    participants,
    problems,
    reference,
    results,
    sites,
    study,
)
from epro.api.callers import BearerToken


class _Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Generated clients name their methods after it, so it must not follow our modules."""
        return operation.view_func.__name__


api = _Api(
    title="epro API",
    version="1",
    description="Enrol participants, set their dates, and read responses, scores and exports. Make a token "
    "on a study's API tokens page. It has the rights of one role in that study.",
    urls_namespace="api",
    auth=BearerToken(),
    docs_url=None,
)
for _feature in (study, participants, events, course, sites, details, feed, results, exports):
    api.add_router("", _feature.router)
for _kind in (Exception, Http404, HttpError, ValidationError):
    api.add_exception_handler(_kind, problems.explain)


@csrf_exempt
def _no_such_address(request: HttpRequest) -> HttpResponse:
    return problems.Failure(404, "not_found", "There is no such address. See /api/v1/docs.").response()


_routes = [route for route in api.urls[0] if isinstance(route, URLPattern)]
for _route in _routes:
    _view = RedirectView.as_view(pattern_name="api_docs") if _route.name == "api-root" else _route.callback
    _route.callback = problems.explaining_methods(_view)

urlpatterns = [
    path("v1/", include(reference.urlpatterns)),
    path("v1/", include((_routes, "api"))),
    re_path("", _no_such_address),
]
