"""The product with a bare view beside it, so that one server is measured on both. Never deployed."""

import os

from django.core.handlers.wsgi import WSGIHandler
from django.db import connection, models
from django.http import HttpResponse
from django.urls import path

PATH = "/bare/"


class BareRow(models.Model):
    value = models.IntegerField()

    class Meta:
        app_label = "benchmarks"
        managed = False


def create_table():
    with connection.schema_editor() as editor:
        editor.create_model(BareRow)
    BareRow.objects.create(value=1)


def drop_table():
    with connection.schema_editor() as editor:
        editor.delete_model(BareRow)


def one_read_and_one_insert(request):
    BareRow.objects.create(value=BareRow.objects.get(pk=1).value)
    return HttpResponse(str(os.getpid()))


urlpatterns = [path(PATH.lstrip("/"), one_read_and_one_insert)]


class BareHandler(WSGIHandler):
    """Runs no middleware."""

    def get_response(self, request):
        request.urlconf = __name__
        return super().get_response(request)

    def load_middleware(self, is_async=False):
        self._view_middleware = self._template_response_middleware = self._exception_middleware = []
        self._middleware_chain = self._get_response
