"""The routes of the pages for a participant's course: screening, statuses and coming back."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
