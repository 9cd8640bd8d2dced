import io
from datetime import UTC, timedelta, timezone

from hypothesis import example, given
from hypothesis import strategies as st

from epro.tables.writing import Lines, write_csv
from tests.support.builders import utc

ELSEWHERE = timezone(timedelta(hours=2))
CELLS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.dates(),
    st.text(",\"'\r\n\t =+-@1aë", max_size=4),
    st.sampled_from([utc("2026-06-01 12:00").astimezone(zone) for zone in (UTC, ELSEWHERE)]),
)
ROWS = st.lists(CELLS, min_size=1, max_size=5)


@given(st.lists(st.tuples(ROWS, st.lists(ROWS, max_size=3)), max_size=3))
@example([([True, 1.0, 1, "1"], [[False, -0.0, 0, None, ""]])])
def test_remembered_cells_give_what_the_csv_module_writes(groups):
    expected = io.StringIO(newline="")
    write_csv(expected, ["header"], [[*shared, *rest] for shared, rests in groups for rest in rests])
    assert "".join(["header\n", *Lines().of(groups)]) == expected.getvalue()
