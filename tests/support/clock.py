"""Stops the clock for every test, so that no result depends on the day or the hour of the run."""

from datetime import UTC, datetime

import pytest

# A Monday, when it is daytime at both of the builders' sites and neither is on summer time.
FROZEN_AT = datetime(2026, 3, 2, 18, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _frozen_clock(request, time_machine):
    """A process that `launch` starts shares the test's database, so both must read the real clock."""
    if not (request.node.get_closest_marker("real_clock") or "launch" in request.fixturenames):
        time_machine.move_to(FROZEN_AT, tick=False)
