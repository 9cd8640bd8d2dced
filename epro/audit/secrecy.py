"""The sensitivity of each value in an audit entry, as its model declares it."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django.apps import apps
from django.db.models import Field

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import Sensitivity

# An event has no model. Its counts, ids and flags are shown, and anything else only under these names.
EVENT_DETAILS = {
    *("channel", "checksums_sha256", "delivery", "ends", "filters", "format", "kind", "manifest_sha256"),
    *("missing_rule", "part", "questionnaires", "sha256", "site", "taken_at", "version", "why"),
    # The address that is proposed for a member of staff, never a participant's.
    "email",
}


def undeclared_details(details: Mapping[str, object]) -> tuple[str, ...]:
    return tuple(
        name
        for name, value in details.items()
        if name not in EVENT_DETAILS and not isinstance(value, int | float)
    )


@cache
def audited_models() -> dict[str, type[Audited]]:
    """By the name that entries give as their subject."""
    return {str(each._meta.model_name): each for each in apps.get_models() if issubclass(each, Audited)}


def interview_models() -> dict[str, type[Audited]]:
    """Those whose rows can belong to a blinded interview."""
    return {subject: model for subject, model in audited_models().items() if model.INSTRUMENT}


def declared_by(model: type[Audited]) -> Mapping[str, Sensitivity]:
    return getattr(model.AUDITED, "sensitivities", {})


def sensitivities_of(subject: str) -> Mapping[str, Sensitivity]:
    return declared_by(model) if (model := audited_models().get(subject)) else {}


@cache
def fields_of(subject: str) -> "dict[str, Field[Any, Any]]":
    """The model fields behind an entry's values. An event has none."""
    model = audited_models().get(subject)
    return {field.attname: field for field in model._meta.fields} if model else {}


@cache
def text_fields(subject: str) -> frozenset[str]:
    """Those that point to typed text, which may hold identity."""
    return frozenset(name for name, field in fields_of(subject).items() if field.related_model is FreeText)
