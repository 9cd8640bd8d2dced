"""DEMO-HCM: the EXPLORER-HCM diary schedule, with the diary open all day, and the KCCQ-23 at visits."""

from datetime import time
from functools import partial

from epro.demo.answering import answer_forms
from epro.demo.course import follow_course
from epro.demo.oversight import ARMS, oversee
from epro.demo.stories import Story
from epro.demo.studies import DemoStudy
from epro.demo.visits import arrange_visits
from epro.responses.entry.modes import Mode
from epro.schedule.details import Detail
from epro.schedule.entry_rules import EntryRule
from epro.schedule.protocol import ENROLMENT, Offset, Visit
from epro.schedule.templates import TEMPLATES, explorer_hcm, week_visit

_TEMPLATE = TEMPLATES["explorer-hcm"].protocol
_BEFORE_TREATMENT = ("kccq-23", "pgis")
_ON_TREATMENT = (*_BEFORE_TREATMENT, "pgic")
# Nobody changes between screening and Day 1, which makes those two a test and a retest.
_VISITS = (
    Visit(key="screening", name="Screening", due=Offset(anchor=ENROLMENT), forms=_BEFORE_TREATMENT),
    Visit(key="baseline", name="Baseline", due=Offset(day=1), days_after=0, forms=_BEFORE_TREATMENT),
    week_visit(2, _ON_TREATMENT),
    *(visit.model_copy(update={"forms": _ON_TREATMENT}) for visit in explorer_hcm().visits),
    *(visit for visit in _TEMPLATE.visits if _TEMPLATE.event_behind(visit.due)),
)

# So Day 1 is day 7 of a story, and week 1 is days 7 to 13.
_story = partial(Story, screening_days=7, adherence=0.9)

CARDIOMYOPATHY = DemoStudy(
    code="DEMO-HCM",
    name="Synthetic hypertrophic cardiomyopathy study",
    protocol=_TEMPLATE.model_copy(
        update={
            "visits": _VISITS,
            "diary_opens": time(0),
            "diary_closes": time(0),
            "arms": ARMS,
            "details": (
                Detail(key="age", name="Age", kind="number"),
                Detail(key="sex", name="Sex", kind="choice", choices=("Female", "Male")),
            ),
            "entry_rules": (
                EntryRule(instrument="hcmsq-v2", at_least=4),
                EntryRule(instrument="kccq-23", score="overall_summary", at_most=80),
            ),
        }
    ),
    # Diary entries are most of the demo's cost, so a few stories are long and most are short.
    stories=(
        _story("Avocet", "01", 110, 0.60, 0.20),
        _story("Bittern", "02", 82, 0.28, 0.62, urgent_days=(40,)),
        # Week 3 has 3 of its 7 days, and so no score.
        _story("Curlew", "01", 36, 0.55, 0.30, adherence=1, silent_days=(22, 23, 25, 26)),
        _story("Dunlin", "02", 33, 0.42, 0.40, adherence=0.55),
        _story("Egret", "01", 24, 0.62, 0.15, unfinished_days=(17,)),
        _story("Finch", "02", 22, 0.30, 0.95, urgent_days=(21,)),
        _story("Grebe", "01", 23, 0.45, 0.40, silent_days=range(17, 24)),
        _story("Heron", "02", 14, 0.52, 0.20, paper_days=range(9, 13), visit_mode=Mode.PAPER),
        _story("Ibis", "01", 11, 0.25, 0.25),
        _story("Jay", "02", 9, 0.66, 0.35, language="es"),
        _story("Kestrel", "01", 8, 0.38, 0.55),
        _story("Lapwing", "02", 7, 0.48, 0.30),
        # Too few screening days for a baseline.
        _story("Merlin", "01", 9, 0.57, 0.40, silent_days=(1, 2, 4, 5)),
        _story("Nightjar", "02", 6, 0.33, 0.30),
        _story("Osprey", "01", 5, 0.50, 0.25),
        _story("Plover", "02", 4, 0.44, 0.44, silent_days=(2, 3)),
        _story("Quail", "01", 3, 0.61, 0.30),
        _story("Robin", "02", 2, 0.36, 0.20),
        _story("Swift", "01", 1, 0.53, 0.35),
        _story("Tern", "01", 20, 0.58, 0.70, adherence=1, ends_treatment_on=11),
        _story("Twite", "02", 15, 0.06, 0.06, fails_screening_on=5),
        _story("Wren", "02", 13, 0.47, 0.35, transfers_on=10),
    ),
    # Today is the fifth day of week 3, and three of the four before it are done.
    visitor=_story("Visitor", "02", 25, 0.55, 0.25, adherence=1, silent_days=(22,), visitor=True),
    features=(arrange_visits, follow_course, answer_forms, oversee),
)
