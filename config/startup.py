"""Stops gunicorn or Celery with one line, and no traceback, if a setting is wrong."""

import os

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured


def load_settings() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 - reading one loads them all
    except (ImproperlyConfigured, OSError) as error:
        raise SystemExit(f"epro: {error}") from None
