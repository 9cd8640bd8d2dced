"""Django system checks that refuse an audited model which the trail could not keep."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.core.checks import Error
from django.core.exceptions import FieldError
from django.db.models import Model

from epro.audit.models import Audited, Entry, FreeText
from epro.audit.secrecy import declared_by
from epro.audit.sensitivity import ANSWER, EXPORTABLE_TEXT, IDENTITY, SECRET, TEXT, Sensitivity


def check_audited_models(**_: Any) -> list[Error]:
    """Of every app, whichever were asked for: a clash is between two of them."""
    return problems_with(apps.get_models())


def problems_with(models: Iterable[type[Model]]) -> list[Error]:
    audited = [model for model in models if issubclass(model, Audited)]
    return [
        *_clashes(audited),
        *(error for model in audited for error in (*_unfit(model), *_incomplete(model))),
    ]


def _clashes(audited: list[type[Audited]]) -> Iterator[Error]:
    """An entry names its record by the class alone, and sealed entries cannot be given another spelling."""
    namesakes: dict[str, list[type[Model]]] = defaultdict(list, freetext=[FreeText])
    for model in audited:
        namesakes[str(model._meta.model_name)].append(model)
    for name, models in namesakes.items():
        if len(models) > 1:
            yield Error(
                f"{' and '.join(each._meta.label for each in models)} would both be “{name}” in the trail.",
                hint="Give the new model a class name that no other audited model has.",
                id="audit.E001",
            )


def _unfit(model: type[Audited]) -> Iterator[Error]:
    longest = Entry._meta.get_field("subject").max_length or 0
    if len(model.__name__) > longest:
        yield Error(f"The trail holds class names of at most {longest} letters.", obj=model, id="audit.E002")
    if any(issubclass(parent, Audited) for parent in model._meta.all_parents):
        yield Error(
            "Its rows are also those of its parent, so the trail would know them by two names.",
            hint="Use a one-to-one field, and not a proxy or a subclass.",
            obj=model,
            id="audit.E003",
        )


def _incomplete(model: type[Audited]) -> Iterator[Error]:
    if not _has_chain(model):
        yield Error(
            "CHAIN must give the kind of chain that records it, and the lookup that leads to its owner.",
            hint='Write CHAIN = ("participant", "participant"), ("study", "study") or ("system", "").',
            obj=model,
            id="audit.E007",
        )
    if not hasattr(model, "AUDITED"):
        yield Error("It has no AUDITED.", hint="List its fields in audited(...).", obj=model, id="audit.E008")
        return
    derived = {name for name in model.AUDITED if isinstance(getattr(model, name, None), property)}
    if unknown := sorted(set(model.AUDITED) - derived - {field.attname for field in model._meta.fields}):
        yield Error(
            f"AUDITED names {', '.join(unknown)}, which is no column or property of the model.",
            hint="Check the spelling. A relation is named with _id.",
            obj=model,
            id="audit.E008",
        )
    if model.INSTRUMENT and not _can_look_up(model, model.INSTRUMENT):
        yield Error(f"INSTRUMENT = “{model.INSTRUMENT}” leads to no field.", obj=model, id="audit.E006")
    yield from _undeclared(model)


def _has_chain(model: type[Audited]) -> bool:
    match getattr(model, "CHAIN", None):
        case ("participant" | "study", str(lookup)):
            return _can_look_up(model, lookup)
        case other:
            return other == ("system", "")


def _can_look_up(model: type[Audited], lookup: str) -> bool:
    try:
        model._default_manager.filter(**{f"{lookup}__isnull": True})
    except FieldError:
        return False
    return True


def _undeclared(model: type[Audited]) -> Iterator[Error]:
    declared = declared_by(model)
    for name in model.AUDITED:
        if not isinstance(declared.get(name), Sensitivity):
            yield Error(
                f"The audited field {name} does not say who may read it.",
                hint=f"Write AUDITED = audited({name}=CODED, ...), choosing from epro.audit.sensitivity.",
                obj=model,
                id="audit.E004",
            )
    typed = {field.attname for field in model._meta.fields if field.related_model is FreeText}
    for name in sorted(typed & declared.keys()):
        if declared[name] not in (IDENTITY, TEXT, EXPORTABLE_TEXT, SECRET):
            yield Error(
                f"{name} points to typed text, which may hold identity.",
                hint="Declare it as IDENTITY, TEXT or EXPORTABLE_TEXT.",
                obj=model,
                id="audit.E005",
            )
    if ANSWER in declared.values() and not model.INSTRUMENT:
        yield Error(
            "It holds answers, but cannot tell which are a blinded interview's.",
            hint='Give the way to the questionnaire, such as INSTRUMENT = "response__instrument".',
            obj=model,
            id="audit.E006",
        )
