"""What a release offers to programs. Each part has `record()`, and `missing(stored)` to name what is lost."""

from tests.releases import api, choices, commands, names, routes, tasks

PARTS = {
    "names": names,
    "routes": routes,
    "api": api,
    "commands": commands,
    "tasks": tasks,
    "choices": choices,
}


def no_longer_offered(release):
    """Export columns need data, so they are checked with the restored backup."""
    return [problem for name, part in PARTS.items() for problem in part.missing(release.snapshot(name))]
