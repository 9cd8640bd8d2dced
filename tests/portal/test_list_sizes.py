from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.studies.models import Role
from tests.support.builders import make_staff
from tests.support.crowd import add_crowd
from tests.support.portal import text_of

SECTIONS = ["alerts", "weeks", "closing", "missed", "messages", "queries"]
PAGED = ["participants/", "completion/diary/", *(f"today/{each}/" for each in SECTIONS)]


def test_lists_make_as_many_queries_for_2000_participants_as_for_20(coordinator, study):
    monitor, counts, texts = make_staff(study, Role.MONITOR), {}, {}
    coordinator.get("/")
    for numbers in (range(20), range(20, 2000)):
        add_crowd(study, monitor, timezone.now(), numbers)
        for page in ["today/", "completion/", "completion/items/", *PAGED]:
            with CaptureQueriesContext(connection) as queries:
                texts[page] = text_of(coordinator.get(f"/studies/TEST/{page}"))
            counts.setdefault(page, []).append(len(queries))
    assert {page: both for page, both in counts.items() if both[0] != both[1]} == {}
    assert [page for page in PAGED if "1 to 50 of 2000" not in texts[page]] == []
    assert texts["today/"].count("The first 8 of 2000. See all 2000") == len(SECTIONS)
    assert "2000 of 6000 expected" in texts["completion/"]
    assert "2000 completed forms" in texts["completion/items/"]
    last = text_of(coordinator.get("/studies/TEST/today/missed/", {"page": 40}))
    assert "C01999" in last
    assert "C01949" not in last
