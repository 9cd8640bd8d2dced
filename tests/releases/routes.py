"""A release's addresses. Each is checked by an example that must still reverse and resolve as it did."""

import re

from django.urls import NoReverseMatch, Resolver404, URLResolver, get_resolver, resolve, reverse
from django.urls.converters import IntConverter, UUIDConverter

_EXAMPLES = {IntConverter: "7", UUIDConverter: "00000000-0000-4000-8000-000000000007"}


def record():
    routes = []
    for name, pattern, arguments in _walk(get_resolver().url_patterns, "", "", {}):
        if name:
            path = reverse(name, kwargs=arguments)
        else:
            path = "/" + re.sub(r"<(?:\w+:)?(\w+)>", lambda found, known=arguments: known[found[1]], pattern)
        routes.append({"name": name, "arguments": arguments, "path": path, "reaches": _reached(path)})
    return sorted(routes, key=lambda route: (route["path"], route["name"]))


def missing(stored):
    for route in stored:
        name, path = route["name"], route["path"]
        if (reached := _reached(path)) != route["reaches"]:
            yield f"{path} reached {route['reaches']} and now reaches {reached}"
        if name and (given := _reversed(name, route["arguments"])) != path:
            yield f"the URL name {name} gave {path} and now gives {given}"


def _walk(patterns, namespace, prefix, outer):
    for each in patterns:
        converters = each.pattern.converters
        arguments = outer | {
            name: _EXAMPLES.get(type(converters.get(name)), "x1") for name in each.pattern.regex.groupindex
        }
        pattern = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            inner = namespace + (f"{each.namespace}:" if each.namespace else "")
            yield from _walk(each.url_patterns, inner, pattern, arguments)
        else:
            yield namespace + each.name if each.name else "", pattern, arguments


def _reached(path):
    try:
        match = resolve(path)
    except Resolver404:
        return "nothing"
    # Without a name, `view_name` would be the view's module, which may change.
    return match.view_name if match.url_name else f"/{match.route}"


def _reversed(name, arguments):
    try:
        return reverse(name, kwargs=arguments)
    except NoReverseMatch:
        return "nothing"
