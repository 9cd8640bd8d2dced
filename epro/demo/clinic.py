"""DEMO-CLINIC: routine care, with the KCCQ-12 before each appointment."""

from functools import partial

from epro.demo.answering import answer_forms
from epro.demo.course import follow_course
from epro.demo.oversight import oversee
from epro.demo.stories import Story
from epro.demo.studies import DemoStudy
from epro.responses.entry.modes import Mode
from epro.schedule.details import Detail
from epro.schedule.templates import TEMPLATES

_story = partial(Story, visit_mode=Mode.HOME)
_NUMBER = Detail(key="hospital_number", name="Hospital number", kind="text", identifying=True)

CLINIC = DemoStudy(
    code="DEMO-CLINIC",
    name="Synthetic heart failure clinic",
    protocol=TEMPLATES["clinic"].protocol.model_copy(update={"details": (_NUMBER,)}),
    # An appointment on the day that equals the days enrolled is today's.
    stories=(
        _story("Amber", "01", 120, 0.65, 0.30, appointments=(7, 50, 120)),
        _story("Beryl", "01", 70, 0.50, 0.95, appointments=(10, 70)),
        _story("Coral", "01", 45, 0.40, 0.40, appointments=(5, 45), silent_days=(45,)),
        _story("Flint", "01", 12, 0.30, 0.30, appointments=(12,)),
        _story("Garnet", "02", 90, 0.55, 0.45, appointments=(6, 40, 90)),
        _story("Jasper", "02", 30, 0.35, 0.35, appointments=(8, 37)),
    ),
    # The second appointment is the day after tomorrow.
    visitor=_story("Visitor", "01", 40, 0.55, 0.55, appointments=(12, 42), visitor=True),
    features=(follow_course, answer_forms, oversee),
)
