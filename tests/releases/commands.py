"""epro's commands, with their flags, positional arguments and choices."""

from argparse import _SubParsersAction

from django.core.management import BaseCommand, get_commands, load_command_class

# By argparse's `nargs`: the fewest and the most values.
_MANY = 999
_COUNTS = {None: (1, 1), "?": (0, 1), "*": (0, _MANY), "+": (1, _MANY), "A...": (1, _MANY)}


def record():
    common = {flag for each in BaseCommand().create_parser("", "")._actions for flag in each.option_strings}
    commands = {}
    for name, app in sorted(get_commands().items()):
        if app.partition(".")[0] == "epro":
            commands.update(
                _commands(name, load_command_class(app, name).create_parser("epro", name), common)
            )
    return commands


def missing(stored):
    offered = record()
    for command, arguments in stored.items():
        if command not in offered:
            yield f"epro {command} is gone"
            continue
        for name, was in arguments.items():
            for problem in _changes(was, offered[command].get(name)):
                yield f"epro {command}: {name} {problem}"
        # Another spelling of a stored flag asks for nothing new.
        known = {each["keyword"] for each in arguments.values()}
        for name, now in offered[command].items():
            if now["required"] and now["keyword"] not in known:
                yield f"epro {command}: {name} is new and required"


def _changes(was, now):
    if now is None:
        yield "is gone"
        return
    if now["keyword"] != was["keyword"]:
        yield f"was {was['keyword']} to call_command and is {now['keyword']}"
    if now["required"] and not was["required"]:
        yield "is now required"
    if now["values"][0] > was["values"][0] or now["values"][1] < was["values"][1]:
        yield "takes another number of values"
    if was["repeats"] and not now["repeats"]:
        yield "can no longer be repeated"
    if now["choices"] and not was["choices"]:
        yield f"now takes only {', '.join(now['choices'])}"
    elif now["choices"] and (lost := [each for each in was["choices"] if each not in now["choices"]]):
        yield f"no longer takes {', '.join(lost)}"


def _commands(name, parser, common):
    arguments, position = {}, 0
    for action in parser._actions:
        position += not action.option_strings
        for spelling in sorted(set(action.option_strings or [f"argument {position}"]) - common):
            arguments[spelling] = {
                "keyword": action.dest,
                "required": action.required,
                "values": list(_COUNTS.get(action.nargs, (action.nargs, action.nargs))),
                "repeats": type(action).__name__ in {"_AppendAction", "_ExtendAction"},
                "choices": [str(each) for each in action.choices or ()],
            }
        if isinstance(action, _SubParsersAction):
            for word, inner in action.choices.items():
                yield from _commands(f"{name} {word}", inner, common)
    yield name, arguments
