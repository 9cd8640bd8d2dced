"""DEMO-HF: the MLHFQ on Day 1 and then every four weeks, with more questionnaires at visits."""

from epro.demo.answering import answer_forms
from epro.demo.cohort import cohort, with_site_difference
from epro.demo.core_lab import AT_ODDS, grade_interviews
from epro.demo.oversight import ARMS, oversee
from epro.demo.stories import Story
from epro.demo.studies import DemoStudy
from epro.demo.visits import arrange_visits
from epro.responses.entry.modes import Mode
from epro.schedule.protocol import Offset, Repeat, Visit
from epro.schedule.templates import new_protocol, week_visit

_AT_EACH_VISIT = ("actg-qol", "kccq-12", "lvd-36", "nyha-interview", "nyha-class")

HEART_FAILURE = DemoStudy(
    code="DEMO-HF",
    name="Synthetic heart failure study",
    protocol=new_protocol(
        visits=(
            Visit(
                key="baseline", name="Baseline", due=Offset(day=1), forms=("mlhfq", "pgis", *_AT_EACH_VISIT)
            ),
            week_visit(4, ("mlhfq", "pgis", "pgic")),
            week_visit(8, _AT_EACH_VISIT),
        ),
        repeats=(Repeat(key="mlhfq", name="Follow-up", instrument="mlhfq", first=Offset(day=57)),),
        # The baseline visit stays open for 3 days after Day 1.
        late_baseline_days=3,
        allow_decline=True,
        allow_surrogate=True,
        arms=ARMS,
    ),
    stories=with_site_difference(
        Story("Alder", "01", 190, 0.68, 0.30, signed_on=189),
        Story("Birch", "02", 178, 0.35, 0.66, unblinded_on=59),
        Story("Cedar", "01", 165, 0.52, 0.50, silent_days=range(50, 70), leanings=AT_ODDS),
        Story("Damson", "02", 150, 0.74, 0.42, visit_mode=Mode.INTERVIEW),
        Story("Elm", "01", 138, 0.45, 0.22, adherence=0.8),
        Story("Fir", "02", 126, 0.60, 0.62, silent_days=range(75, 127), withdraws_on=110),
        Story("Ginkgo", "01", 117, 0.40, 0.72, visit_mode=Mode.TELEPHONE),
        Story("Hazel", "02", 104, 0.58, 0.33, unfinished_days=range(50, 70)),
        Story("Ivy", "01", 95, 0.15, 0.12, declining_days=range(53, 60)),
        Story("Juniper", "02", 88, 0.80, 0.55, visit_mode=Mode.SURROGATE),
        Story("Kapok", "01", 76, 0.50, 0.36, adherence=0.8),
        Story("Larch", "02", 67, 0.30, 0.52, visit_mode=Mode.PAPER, queried_on=64),
        Story("Maple", "01", 60, 0.63, 0.40, silent_days=range(50, 61), leanings=AT_ODDS),
        Story("Nutmeg", "02", 48, 0.47, 0.45, leanings=AT_ODDS),
        Story("Oak", "01", 39, 0.70, 0.38, language="es", leanings=AT_ODDS),
        Story("Pine", "02", 33, 0.42, 0.60, silent_days=range(28, 34)),
        Story("Quince", "01", 20, 0.55, 0.35),
        Story("Rowan", "02", 9, 0.38, 0.30),
        # The baseline visit is still open, to try on a tablet, by interview or from paper.
        Story("Spruce", "01", 1, 0.62, 0.45, silent_days=(0,)),
        Story("Teak", "02", 72, 0.78, 0.96, dies_on=45, treated=False),
        Story("Walnut", "01", 55, 0.86, 0.98, dies_on=19, treated=False),
        *cohort(),
    ),
    # The fourth MLHFQ opened yesterday.
    visitor=Story("Visitor", "01", 85, 0.62, 0.38, visitor=True),
    features=(arrange_visits, answer_forms, oversee),
    study_features=(grade_interviews,),
)
