"""The guard of what programs use fails when a fault is planted, and passes when code only moves."""

import sys
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

import pytest
from django.urls import include, path

from tests.releases import api, choices, commands, names, routes, tasks
from tests.releases.arguments import broken_calls
from tests.releases.snapshot import no_longer_offered


def lost_from(release, module):
    return list(names.missing({module: release.snapshot("names")[module]}))


def test_everything_lost_is_reported_together(release, monkeypatch):
    monkeypatch.delattr(import_module("epro.studies.pins"), "reset_pin")
    monkeypatch.delitem(import_module("epro.jobs.kinds").KINDS, "archive")
    lost = no_longer_offered(release)
    assert {"epro.studies.pins.reset_pin: is gone", "the job kind archive is gone"} <= {*lost}


def test_a_removed_module_is_caught(release, monkeypatch):
    monkeypatch.setitem(sys.modules, "epro.errors", None)
    assert "epro.errors cannot be imported" in lost_from(release, "epro.errors")[0]


@pytest.mark.parametrize(
    ("seal", "problem"),
    [
        (lambda entry, before: "", "previous is gone, renamed or moved"),
        (lambda previous, entry: "", "entry is gone, renamed or moved"),
        (lambda entry, previous, key: "", "key is new and required"),
        ("text", "can no longer be called"),
    ],
)
def test_a_changed_function_is_caught(release, monkeypatch, seal, problem):
    monkeypatch.setattr(import_module("epro.audit.seals"), "seal", seal)
    assert lost_from(release, "epro.audit.seals")[0].startswith(f"epro.audit.seals.seal: {problem}")


def test_a_removed_field_is_caught(release, monkeypatch):
    @dataclass
    class Actor:
        kind: str
        id: int

    monkeypatch.setattr(import_module("epro.audit.actors"), "Actor", Actor)
    assert "epro.audit.actors.Actor.name: is gone" in lost_from(release, "epro.audit.actors")


def test_a_name_may_be_inherited_by_a_class_from_a_modules_getattr(release, monkeypatch):
    moved, old = import_module("epro.audit.trail"), ModuleType("epro.audit.trail")
    old.Trail = type("Trail", (moved.Trail,), {"__module__": "epro.elsewhere"})
    old.__getattr__ = lambda name: getattr(moved, name)
    monkeypatch.setitem(sys.modules, "epro.audit.trail", old)
    assert lost_from(release, "epro.audit.trail") == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(a, b=0)", "(a, b)"),
        ("(a, b)", "(a, *, b)"),
        ("(a)", "(a, /)"),
        ("(a, b=0)", "(a, c=0, b=0)"),
        ("(*, a)", "(*, b=0)"),
        ("(*, a)", "(*, a, b)"),
        ("(a, /, *, b)", "(b)"),
        ("(a, *rest)", "(a)"),
        ("(a, *rest)", "(a, b=0, *rest)"),
        ("(**options)", "()"),
    ],
)
def test_arguments_that_break_a_call_are_caught(old, new):
    assert list(broken_calls(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(a)", "(a=0, b=0, *, c=0, **options)"),
        ("(a, /)", "(renamed)"),
        ("(*, a, b)", "(b, *, a)"),
        ("(*rest, **options)", "(*values, new=0, **named)"),
    ],
)
def test_arguments_that_keep_every_call_pass(old, new):
    assert list(broken_calls(old, new)) == []


def test_a_removed_route_is_caught(release, settings):
    urls = ModuleType("urls")
    urls.urlpatterns = [path("", include("epro.portal.urls"))]
    settings.ROOT_URLCONF = urls
    lost = list(routes.missing(release.snapshot("routes")))
    assert "/me/ reached patient:home and now reaches nothing" in lost
    assert "the URL name patient:home gave /me/ and now gives nothing" in lost
    assert not [line for line in lost if "portal:" in line]


def _operation(monkeypatch, name):
    """What the guard will read as today's operation, for a test to spoil."""
    offered = api.record()
    monkeypatch.setattr(api, "record", lambda: offered)
    return offered[name]


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        (lambda now: now["replies"].pop("201.arm"), "no longer replies with 201.arm"),
        (
            lambda now: now["replies"].update({"201.code": "null | string"}),
            "the reply's 201.code can now be null",
        ),
        (lambda now: now["takes"].pop("body.phone"), "no longer takes body.phone"),
        (
            lambda now: now["takes"].update({"body.channel": '"email" | "none"'}),
            'body.channel can no longer be "sms"',
        ),
        (lambda now: now["needs"].append("body.name"), "now needs body.name"),
    ],
)
def test_a_narrowed_api_operation_is_caught(release, monkeypatch, fault, problem):
    name = "POST /api/v1/studies/{study}/participants"
    fault(_operation(monkeypatch, name))
    assert f"{name}: {problem}" in api.missing(release.snapshot("api"))


@pytest.mark.parametrize(
    ("add_arguments", "problem"),
    [
        (lambda parser: None, "--checkpoint is gone"),
        (lambda parser: parser.add_argument("--checkpoint", required=True), "--checkpoint is now required"),
        (lambda parser: parser.add_argument("--checkpoint", choices=["a"]), "--checkpoint now takes only a"),
        (
            lambda parser: parser.add_argument("--checkpoint", action="store_true"),
            "--checkpoint takes another number of values",
        ),
        (lambda parser: parser.add_argument("study"), "argument 1 is new and required"),
    ],
)
def test_a_narrowed_command_is_caught(release, monkeypatch, add_arguments, problem):
    command = import_module("epro.management.commands.verify").Command
    monkeypatch.setattr(command, "add_arguments", staticmethod(add_arguments))
    assert f"epro verify: {problem}" in commands.missing(release.snapshot("commands"))


def test_a_removed_task_is_caught(release, monkeypatch):
    assert "epro.tick" in tasks.record()
    monkeypatch.delitem(import_module("config.celery").app.tasks, "epro.tick")
    assert "the task epro.tick: is gone" in tasks.missing(release.snapshot("tasks"))


def test_a_removed_export_format_is_caught(release, monkeypatch):
    monkeypatch.delitem(import_module("epro.exports.formats").FORMATS, "stata")
    assert "the export format stata is gone" in choices.missing(release.snapshot("choices"))
