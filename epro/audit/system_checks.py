"""Django system checks that refuse an audited model which the trail could not keep."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.core.checks import Error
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
        *(error for model in audited for error in (*_unfit(model), *_undeclared(model))),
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
