"""The API's operations, read from its OpenAPI document: what each takes, needs and replies."""

import json

from django.test import Client


def record():
    document = Client().get("/api/v1/openapi.json").json()
    return {
        f"{method.upper()} {path}": _operation(operation, document["components"]["schemas"])
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def missing(stored):
    offered = record()
    for name, was in stored.items():
        if name not in offered:
            yield f"{name} is gone"
        else:
            yield from (f"{name}: {problem}" for problem in _changes(was, offered[name]))


def _changes(was, now):
    if now["id"] != was["id"]:
        yield f"its id {was['id']} is now {now['id']}"
    for place, kinds in was["takes"].items():
        if place not in now["takes"]:
            yield f"no longer takes {place}"
        elif lost := _kinds(kinds) - _kinds(now["takes"][place]):
            yield f"{place} can no longer be {', '.join(sorted(lost))}"
    for place in sorted({*now["needs"]} - {*was["needs"]}):
        # What a new, optional object needs is no concern of a program that does not send it.
        holder = place.rpartition(".")[0]
        if not holder or holder in was["takes"]:
            yield f"now needs {place}"
    for place, kinds in was["replies"].items():
        if place not in now["replies"]:
            yield f"no longer replies with {place}"
        elif added := _kinds(now["replies"][place]) - _kinds(kinds):
            yield f"the reply's {place} can now be {', '.join(sorted(added))}"


def _kinds(text):
    return set(text.split(" | "))


def _operation(operation, schemas):
    inputs, replies = [], []
    for each in operation.get("parameters", ()):
        inputs += _fields(f"{each['in']} {each['name']}", each["schema"], each.get("required"), schemas)
    body = operation.get("requestBody", {})
    for content in body.get("content", {}).values():
        inputs += _fields("body", content["schema"], body.get("required"), schemas)
    for status, reply in operation["responses"].items():
        for content in reply.get("content", {}).values():
            replies += _fields(status if status < "400" else "error", content["schema"], False, schemas)
    return {
        "id": operation["operationId"],
        "takes": {place: " | ".join(choices or kinds) for place, kinds, choices, _ in inputs},
        "needs": [place for place, _, _, required in inputs if required],
        # A reply may gain choices, so only its types are kept.
        "replies": {place: " | ".join(kinds) for place, kinds, _, _ in replies},
    }


def _fields(place, schema, required, schemas):
    options = [
        schemas[each["$ref"].rpartition("/")[2]] if "$ref" in each else each
        for each in schema.get("anyOf") or schema.get("allOf") or [schema]
    ]
    kinds = sorted({each.get("type", "anything") for each in options})
    choices = [json.dumps(choice) for each in options for choice in each.get("enum", ())]
    yield place, kinds, choices, required
    for each in options:
        for name, inner in each.get("properties", {}).items():
            yield from _fields(f"{place}.{name}", inner, name in each.get("required", ()), schemas)
        if "items" in each:
            yield from _fields(f"{place}[]", each["items"], False, schemas)
