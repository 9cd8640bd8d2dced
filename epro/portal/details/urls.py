"""The routes of the pages for a study's own details, the arm and strata."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
