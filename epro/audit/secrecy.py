"""Which values in an entry need care, wherever the trail is shown or exported."""

import re
from functools import cache
from typing import Any

from django.apps import apps
from django.db.models import Field

from epro.audit.models import Audited, FreeText

ARM = "arm"
# By name, so that a new record's secret is withheld without being listed.
_SECRET = re.compile(r"(^|_)(public_id|digest|hash|pin|password|secret|token|salt)$")


def is_secret(name: str) -> bool:
    """No reader may see it, whatever their rights."""
    return bool(_SECRET.search(name))


def tells_arm(subject: str, old: str, new: str) -> bool:
    """Whether the entry's values, and so perhaps its reason, give a treatment arm away."""
    return subject == "allocation" or f'"{ARM}":' in old + new


@cache
def fields_of(subject: str) -> "dict[str, Field[Any, Any]]":
    """The model fields behind an entry's values. An event has none."""
    return {
        field.attname: field
        for model in apps.get_models()
        if issubclass(model, Audited) and model._meta.model_name == subject
        for field in model._meta.fields
    }


@cache
def text_fields(subject: str) -> frozenset[str]:
    """Those that point to typed text, which may hold identity."""
    return frozenset(name for name, field in fields_of(subject).items() if field.related_model is FreeText)
