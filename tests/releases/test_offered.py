"""A program written against a release keeps working in this one."""

from tests.releases.snapshot import no_longer_offered


def test_everything_released_is_still_offered(release):
    lost = no_longer_offered(release)
    assert not lost, "\n".join([f"{release.name} offered these, and programs may rely on them:", *lost])
