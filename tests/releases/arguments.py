"""A function's arguments as text, and the ways in which a new list breaks calls written for an old one."""

import ast
import inspect
from inspect import Parameter

_BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


def arguments_of(function):
    """Such as `(a, b=0, *, c)`. Every default is written as 0, since only having one matters."""
    bare = [
        Parameter(each.name, each.kind, default=each.empty if each.default is each.empty else 0)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare))


def broken_calls(old_text, new_text):
    if old_text == new_text:
        return
    old, new = (
        ast.parse(f"def f{old_text}: ...").body[0].args,
        ast.parse(f"def f{new_text}: ...").body[0].args,
    )
    later, kept = _parameters(new), set()
    for position, was in enumerate(_parameters(old)):
        if was.kind in _BY_POSITION:
            now = later[position] if position < len(later) and later[position].kind in _BY_POSITION else None
            if now and was.kind in _BY_NAME and (now.name, now.kind) != (was.name, was.kind):
                now = None
        else:
            now = next((each for each in later if each.name == was.name and each.kind in _BY_NAME), None)
        if now is None:
            yield f"{was.name} is gone, renamed or moved"
        elif now.name in kept:
            yield f"{now.name} has taken another argument's position"
        else:
            kept.add(now.name)
            if now.default is now.empty and was.default is not was.empty:
                yield f"{was.name} is now required"
    known = kept | {each.name for each in _parameters(old)}
    for added in (each for each in later if each.name not in known):
        if added.default is added.empty:
            yield f"{added.name} is new and required"
        elif old.vararg and added.kind in _BY_POSITION:
            yield f"{added.name} takes a value that went to *{old.vararg.arg}"
    if old.vararg and not new.vararg:
        yield f"*{old.vararg.arg} is gone"
    if old.kwarg and not new.kwarg:
        yield f"**{old.kwarg.arg} is gone"


def _parameters(arguments):
    names = [(each.arg, Parameter.POSITIONAL_ONLY) for each in arguments.posonlyargs]
    names += [(each.arg, Parameter.POSITIONAL_OR_KEYWORD) for each in arguments.args]
    defaults = [None] * (len(names) - len(arguments.defaults)) + arguments.defaults + arguments.kw_defaults
    names += [(each.arg, Parameter.KEYWORD_ONLY) for each in arguments.kwonlyargs]
    return [
        Parameter(name, kind, default=0 if default else Parameter.empty)
        for (name, kind), default in zip(names, defaults, strict=True)
    ]
