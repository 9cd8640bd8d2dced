"""The routes of the pages for a participant's events and cohort."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
