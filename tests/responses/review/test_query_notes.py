"""A query's note is read by monitors, so staff are warned if it says who the participant is."""

import pytest

from epro.responses.review.queries import identity_in
from tests.support.builders import make_participant, make_study

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("note", "found"), [("Rang Peggy today", ["name"]), ("Rang them today", [])])
def test_a_nickname_counts_as_a_name(note, found):
    assert identity_in(make_participant(make_study(), nickname="Peggy"), note) == found
