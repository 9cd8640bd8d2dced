"""Saying whom a report does not count."""

from collections import Counter
from collections.abc import Iterator

from epro.analysis.findings import Remark
from epro.analysis.observations import Observed
from epro.studies.models import Participant


def left_out_remarks(observed: Observed) -> Iterator[Remark]:
    counts = sorted(Counter(observed.left_out.values()).items())
    if counts:
        listed = ", ".join(f"{Participant.Status(status).label.lower()} (n = {n:,})" for status, n in counts)
        yield Remark(text=f"Left out of every figure, because they never took part: {listed}.")
