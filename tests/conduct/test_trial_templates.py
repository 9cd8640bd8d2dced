"""What the templates' events plan for a participant."""

from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.schedule.templates import TEMPLATES
from tests.support.builders import make_participant, make_study

pytestmark = pytest.mark.django_db


def dated(participant, event, on):
    record_event(actor=SYSTEM, now=timezone.now(), participant=participant, event=event, on=on)


def visits(participant):
    forms = participant.assessments.filter(kind="visit").exclude(status="cancelled")
    return dict(forms.values_list("label", "due_on"))


def test_the_end_of_treatment_brings_two_visits_and_cancels_the_rest():
    study = make_study(TEMPLATES["maverick-hcm"].protocol)
    participant = make_participant(study, day_one=date(2026, 3, 2))
    dated(participant, "end_of_treatment", date(2026, 3, 2))
    left = {label: on for label, on in visits(participant).items() if label != "Baseline"}
    assert left == {"End of treatment visit": date(2026, 3, 2), "Follow-up": date(2026, 3, 9)}


def test_a_device_trial_counts_calendar_months_from_the_implant():
    participant = make_participant(make_study(TEMPLATES["device"].protocol))
    dated(participant, "implant", date(2026, 3, 31))
    assert visits(participant) == {
        "Baseline": date(2026, 3, 31),
        "Month 3": date(2026, 6, 30),
        "Month 6": date(2026, 9, 30),
        "Month 12": date(2027, 3, 31),
    }
