"""The OpenAPI document as a page, drawn by the copy of Swagger UI that django-ninja ships."""

from pathlib import Path

import ninja
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

_SHIPPED = Path(ninja.__file__).parent / "static" / "ninja"


def page(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")


def asset(request: HttpRequest, name: str) -> FileResponse:
    return FileResponse((_SHIPPED / name).open("rb"))


urlpatterns = [
    path("docs", page, name="api_docs"),
    path("docs/swagger-ui.js", asset, {"name": "swagger-ui-bundle.js"}, name="api_docs_script"),
    path("docs/swagger-ui.css", asset, {"name": "swagger-ui.css"}, name="api_docs_style"),
]
