"""What the trail refuses to record."""

import pytest
from django.db import transaction

from epro.audit.batches import change_each
from epro.audit.models import Entry, FreeText
from epro.audit.trail import LONGEST_TEXT, recording
from epro.errors import Refused
from tests.support.builders import make_participant, make_study
from tests.support.wording import by_system

pytestmark = pytest.mark.django_db


def test_a_field_that_is_not_audited_cannot_be_changed():
    study = make_study()
    with pytest.raises(TypeError, match=r"Study does not audit \['id'\]"), recording(**by_system()) as trail:
        trail.change("study.renumbered", study, id=9)


def test_a_batch_cannot_change_such_a_field_either():
    participant = make_participant(make_study())
    rows = [(participant.study_id, participant.pk, participant)]
    with pytest.raises(TypeError, match=r"does not audit \['id'\]"), transaction.atomic():
        change_each("participant.renumbered", rows, **by_system(), id=9)


@pytest.mark.parametrize("text", ["x" * (LONGEST_TEXT + 1), "a\0b"], ids=["long", "nul"])
def test_unfit_text_undoes_the_whole_action(text):
    def act():
        with recording(**by_system()) as trail:
            trail.free_text("x" * LONGEST_TEXT)
            trail.free_text(text)

    with pytest.raises(Refused, match="Text must be plain"):
        act()
    assert (FreeText.objects.count(), Entry.objects.count()) == (0, 0)
