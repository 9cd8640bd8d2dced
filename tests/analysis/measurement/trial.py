"""A study small enough to work out by hand."""

from datetime import timedelta

from epro.conduct.windows import advance_windows
from epro.schedule.protocol import Offset, Protocol, Visit
from tests.support.builders import complete_form, make_participant, make_study, utc

DAY_ONE = utc("2026-03-02T15:00")
WEEK_4 = DAY_ONE + timedelta(days=28)
LATER = WEEK_4 + timedelta(days=10)
PROTOCOL = Protocol(
    visits=(
        Visit(key="start", name="Start", due=Offset(), days_after=0, forms=("mlhfq", "pgis")),
        Visit(key="week4", name="Week 4", due=Offset(day=29), forms=("mlhfq", "pgis", "pgic")),
    )
)
# Site, every MLHFQ answer, the PGIS at each visit, and the PGIC.
PEOPLE = [("01", 1, 1, 1, 4), ("01", 2, 1, 1, 4), ("01", 3, 3, 3, 2), ("02", 4, 3, 2, 2)]


def small_trial():
    """Item 8 runs against the rest at first: totals are 24, 43, 62, 81 and then 21, 42, 63, 84.

    A fifth participant answers nothing.
    """
    study = make_study(PROTOCOL, now=DAY_ONE)
    sites = [site for site, *_ in PEOPLE] + ["02"]
    people = [make_participant(study, site=site, now=DAY_ONE, day_one=DAY_ONE.date()) for site in sites]
    for participant, (_, every, severity, _, _) in zip(people, PEOPLE, strict=False):
        complete_form(participant, "mlhfq", now=DAY_ONE, every=every, q8=5 - every)
        complete_form(participant, "pgis", now=DAY_ONE, every=severity)
    advance_windows(now=WEEK_4)
    for participant, (_, every, _, severity, change) in zip(people, PEOPLE, strict=False):
        for instrument, answer in (("mlhfq", every), ("pgis", severity), ("pgic", change)):
            complete_form(participant, instrument, now=WEEK_4, every=answer)
    advance_windows(now=LATER)
    return study
