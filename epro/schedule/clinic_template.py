"""The parts of a protocol for routine care: a KCCQ-12 before each appointment."""

from typing import Any

from epro.instruments.alerts import ChangeAlert, ScoreAlert
from epro.schedule.protocol import Event, Offset, Visit

_APPOINTMENT = Event(key="appointment", name="Appointment", many=True, marks="appointment")
_BEFORE_EACH = Visit(
    key="before",
    name="Appointment",
    due=Offset(anchor=_APPOINTMENT.key),
    days_before=3,
    days_after=0,
    forms=("kccq-12",),
)
# The lowest band ends below 25. The bound is inclusive, and no score falls between 24.9 and 25.
_LOW = ScoreAlert(
    key="overall_low", label="KCCQ overall summary below 25", score="overall_summary", at_most=24.9
)
_FALL = ChangeAlert(
    key="overall_worse",
    label="KCCQ overall summary 10 or more points worse than last time",
    score="overall_summary",
    than="last",
    worse_by=10,
)

CLINIC_PARTS: dict[str, Any] = {
    "events": (_APPOINTMENT,),
    "visits": (_BEFORE_EACH,),
    "alerts": {"kccq-12": (_LOW, _FALL)},
    "uses_day_one": False,
    "show_trend": True,
}
