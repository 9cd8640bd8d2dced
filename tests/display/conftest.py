from datetime import date, timedelta

import pytest

from epro.instruments.catalogue import builtin_definition
from epro.responses.scores.results import Point, Series


@pytest.fixture
def make_series():
    """Weekly points, the first of them the baseline. A dict gives a point's other fields too."""

    def make(*values, instrument="mlhfq", score="total", threshold=5, **score_fields):
        fields = [each if isinstance(each, dict) else {"value": each} for each in values]
        points = [
            Point(
                **{"label": f"Visit {n}", "on": date(2026, 1, 5) + timedelta(weeks=n), **each},
                is_baseline=not n,
            )
            for n, each in enumerate(fields)
        ]
        return Series(
            builtin_definition(instrument).score(score).model_copy(update=score_fields), threshold, points
        )

    return make
