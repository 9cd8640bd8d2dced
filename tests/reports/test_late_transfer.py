"""The former site's copy after a transfer that was entered days after its date."""

from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.participation import change_status
from epro.conduct.transfers import transfer
from epro.reports.archive_extent import Extent
from epro.responses.review.correcting import correct_answers
from tests.responses.alerts.test_alerting import at, breathless, enrolled
from tests.support.builders import make_staff
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db


def test_nothing_tells_of_the_days_after_its_date(client):
    """A week alerts on 11 January. The transfer is dated the 12th, and entered on the 14th."""
    person = enrolled()
    staff = make_staff(person.study)
    breathless(person, (1, 2, 3, 4), 1)
    earlier = breathless(person, (8, 9, 10, 11), 3)
    breathless(person, (12, 13), 4)
    correct_answers(actor=staff.actor, now=at(14), response=earlier[0], answers={"q1": 4}, reason="Misread")
    last = {"actor": staff.actor, "now": at(14, 5), "participant": person, "reason": "Too far to come"}
    change_status(**last, status="withdrawn", on=date(2026, 1, 14), ground="adverse_event")
    west = person.study.sites.get(code="02")
    move = transfer(
        actor=SYSTEM, now=timezone.now(), participant=person, site=west, on=date(2026, 1, 12), reason="Moved"
    )

    extent = Extent(person.pk, move)
    entries = Entry.objects.filter(participant_id=person.pk, number__lte=extent.last.number).order_by(
        "number"
    )
    held = list(filter(extent.holds, entries))
    assert [each.new_values["value"] for each in entries if each.subject == "firing"][:2] == [3, 3.2]
    assert [each.new_values["value"] for each in held if each.subject == "firing"] == [3]
    assert [each.action for each in held if each.subject == "alert"] == ["alert.raised"]
    assert sum(each.action == "assessment.completed" for each in held) == 8
    # All that is left of the later days is about earlier ones: a correction, and the forms that were missed.
    late = [each for each in held if at(12) <= each.at < move.entered_at]
    corrected = {each.subject for each in late if each.at == at(14)}
    assert corrected == {"correction", "answer", "score", "response", "freetext"}
    others = [person.assessments.get(pk=each.subject_id) for each in late if each.at != at(14)]
    assert sorted(each.due_on.day for each in others) == [1, 5, 6, 7]

    client.force_login(staff)
    page = text_of(client.get(f"/studies/TEST/transfers/{move.pk}/"))
    assert ("Status then Active" in page, "11 Jan 2026" in page, "13 Jan 2026" in page) == (True, True, False)
