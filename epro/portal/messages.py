"""Messages."""

from django.urls import URLPattern

from epro.portal.scopes import ParticipantScope


def messages_panel(scope: ParticipantScope) -> None:
    return None


urlpatterns: list[URLPattern] = []
