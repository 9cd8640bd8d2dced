"""The routes of the pages for a clinic's day."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
