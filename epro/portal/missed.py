"""Reasons for missed forms."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
