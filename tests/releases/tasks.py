"""Celery's tasks, whose names and arguments may be waiting in Redis during an upgrade."""

from importlib import import_module

from django.test import override_settings

from tests.releases.arguments import arguments_of, broken_calls


def record():
    # Celery refuses to be set up without an address. Listing tasks never connects to it.
    with override_settings(REDIS_URL="redis://unused.invalid"):
        app = import_module("config.celery").app
        for module in app.conf.include:
            import_module(module)
        ours = sorted(name for name in app.tasks if name.startswith("epro."))
        return {name: arguments_of(app.tasks[name].run) for name in ours}


def missing(stored):
    offered = record()
    for name, was in stored.items():
        for problem in broken_calls(was, offered[name]) if name in offered else ["is gone"]:
            yield f"the task {name}: {problem}"
