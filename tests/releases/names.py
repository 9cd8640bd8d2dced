"""The modules, functions, classes and constants that a release offers.

A stored name is looked up as a program would, by import and getattr, so it may move, be re-exported or be
inherited. Each is a `value`, an enum's `member`, a `class` or a `function`, with any arguments.
"""

import ast
import dis
import functools
import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path

from django.db.models import Model
from pydantic import BaseModel

from tests.releases.arguments import arguments_of, broken_calls

PACKAGES = ("config", "epro")
_PROTOCOLS = {"__call__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__"}
# Django and pydantic put these on every model or form.
_MADE_FOR_US = re.compile(
    "DoesNotExist|MultipleObjectsReturned|Meta|get_(next|previous)_by_.*"
    "|model_config|(base|declared)_fields|media"
)
_FUNCTIONS = (type(lambda: None), type(functools.cache(len)), functools.partial, staticmethod, classmethod)
_ABSENT = object()


def record():
    modules = {}
    for package in PACKAGES:
        root = Path(import_module(package).__file__).parent
        for file in sorted(root.rglob("*.py")):
            parts = file.relative_to(root.parent).with_suffix("").parts
            parts = parts[:-1] if parts[-1] == "__init__" else parts
            if not any(part.startswith("_") for part in parts):
                modules[".".join(parts)] = dict(_in_module(import_module(".".join(parts)), file))
    return modules


def missing(stored):
    for module_name, names in stored.items():
        try:
            module = import_module(module_name)
        except ImportError as error:
            yield f"{module_name} cannot be imported: {error}"
            continue
        for name, was in names.items():
            for problem in _changes(module, name, was):
                yield f"{module_name}.{name}: {problem}"


def _changes(module, name, was):
    *owners, last = name.split(".")
    owner = module
    for each in owners:
        if (owner := getattr(owner, each, _ABSENT)) is _ABSENT:
            return  # The class itself is reported.
    now = _describe(owner, last)
    old_kind, bracket, old_arguments = was.partition("(")
    if now is None:
        yield "is gone"
    elif was.startswith("member"):
        if now != was:
            yield f"was {was} and is {now}"
    elif old_kind == "class" and not now.startswith("class"):
        yield "is no longer a class"
    elif bracket and callable(found := getattr(owner, last, None)):
        new_arguments = _arguments(owner, last, found)
        for problem in broken_calls(bracket + old_arguments, new_arguments):
            yield f"{problem}: was {bracket}{old_arguments} and is {new_arguments}"
    elif bracket:
        yield "can no longer be called"
    elif was == "value" and owners and now.startswith("function"):
        yield "was an attribute and is a method"


def _in_module(module, file):
    names = {*_defined(ast.parse(file.read_text(encoding="utf-8")).body), *getattr(module, "__all__", ())}
    for name in sorted(names):
        if (not name.startswith("_") or name == "__version__") and hasattr(module, name):
            yield from _with_members(module, name, module.__name__)


def _defined(statements):
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names = (each for each in ast.walk(target) if isinstance(each, ast.Name))
                yield from (each.id for each in names if isinstance(each.ctx, ast.Store))
        elif isinstance(node, ast.ImportFrom):
            yield from (each.name for each in node.names if each.asname == each.name)
        elif isinstance(node, ast.If | ast.Try):
            yield from _defined(node.body + node.orelse)


def _with_members(owner, name, module_name):
    yield name, _describe(owner, name)
    found = getattr(owner, name, None)
    # A class that is only re-exported or referred to has its members listed where it is defined.
    if _is(found, type) and (found.__module__, found.__name__) == (module_name, name):
        for member in sorted(_members(found)):
            for inner, description in _with_members(found, member, module_name):
                yield f"{name}.{inner}", description


def _members(cls):
    names = _instance_attributes(cls)
    for base in _our_bases(cls):
        names.update(vars(base))
    if issubclass(cls, Enum):
        names.update(cls.__members__)
    if issubclass(cls, Model):
        names.update(each.attname for each in cls._meta.fields)
    public = {name for name in names if not name.startswith("_") or name in _PROTOCOLS}
    return {name for name in public if not _MADE_FOR_US.fullmatch(name) and _describe(cls, name)}


def _our_bases(cls):
    return [base for base in cls.__mro__ if base.__module__.partition(".")[0] in PACKAGES]


@functools.cache
def _set_by(constructor):
    return {each.argval for each in dis.get_instructions(constructor) if each.opname == "STORE_ATTR"}


def _instance_attributes(cls):
    """Fields, and what a constructor sets, neither of which getattr finds on the class."""
    names = set(getattr(cls, "declared_fields", ()))
    for base in _our_bases(cls):
        names.update(inspect.get_annotations(base))
        if inspect.isfunction(constructor := vars(base).get("__init__")):
            names.update(_set_by(constructor))
    return names


def _describe(owner, name):
    found = getattr(owner, name, _ABSENT)
    if found is _ABSENT:
        return "value" if _is(owner, type) and name in _instance_attributes(owner) else None
    if _is(found, Enum) and type(found) is owner:
        # Text values are stored and exported. Numbers from auto() follow the order, and mean nothing.
        return f"member {found.value!r}" if isinstance(found.value, str) else "member"
    if _is(found, type):
        return "class" + (_arguments(owner, name, found) if _has_our_constructor(found) else "")
    if _is(inspect.getattr_static(owner, name, found), _FUNCTIONS):
        return "function" + _arguments(owner, name, found)
    return "value"


def _arguments(owner, name, found):
    """As a caller gives them, so without `self`."""
    is_method = _is(owner, type) and inspect.isfunction(inspect.getattr_static(owner, name, None))
    return arguments_of(functools.partial(found, None) if is_method else found)


def _has_our_constructor(cls):
    if issubclass(cls, Enum | dict):
        return False
    ours = _our_bases(cls)
    return bool(ours) and (
        issubclass(cls, BaseModel) or any({"__init__", "__new__"} & {*vars(b)} for b in ours)
    )


def _is(found, kinds):
    """isinstance would wake lazy objects, such as Celery's tasks."""
    return issubclass(type(found), kinds)
