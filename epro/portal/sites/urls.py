"""The routes of the pages for transfers, and for correcting a participant's site or code."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
