"""The site's worklist."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
