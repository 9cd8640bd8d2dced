"""A typical participant, made through the real actions, whose report is timed."""

from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.windows import advance_participant
from epro.reports.pdf import participant_report
from epro.schedule.protocol import Offset, Visit
from epro.schedule.templates import explorer_hcm
from tests.benchmarks.figures import Figure
from tests.benchmarks.measurements import measurement, median_ms
from tests.support.builders import complete_form, make_participant, make_study

FORMS = ("mlhfq", "kccq-12", "pgis")
VISIT_DAYS = (0, 28, 56, 84)
DIARY_DAYS = range(-7, 42)


def typical_participant(now):
    """Four visits of three forms, and seven weeks of diary with one day in ten missed and one faint."""
    visits = tuple(
        Visit(key=f"week{day // 7}", name=f"Week {day // 7}", due=Offset(day=day + 1), forms=FORMS)
        for day in VISIT_DAYS
    )
    protocol = explorer_hcm()
    protocol = protocol.model_copy(update={"visits": visits, "diaries": protocol.diaries[:2]})
    day_one = now.replace(hour=19, minute=0) - timedelta(days=VISIT_DAYS[-1] + 1)
    enrolled = day_one + timedelta(days=DIARY_DAYS[0])
    study = make_study(protocol, code="REPORT", now=enrolled)
    participant = make_participant(study, now=enrolled, day_one=day_one.date(), email="", channel="none")
    for day in sorted({*DIARY_DAYS, *VISIT_DAYS}):
        then = day_one + timedelta(days=day)
        advance_participant(now=then, participant=participant)
        if day in DIARY_DAYS and day % 10 != 5:
            complete_form(participant, "hcmsq-v2", now=then, every=day % 3, q11=int(day == 20))
        for form in FORMS if day in VISIT_DAYS else ():
            complete_form(participant, form, now=then, every=1 + day // 28)
    return participant


@measurement
def report(bench):
    now = timezone.now()
    participant = typical_participant(now)
    taken = median_ms(lambda: participant_report(actor=SYSTEM, now=now, participant=participant))
    yield Figure("A typical PDF report", taken, "ms", under=1500)
