"""Protocols to start a study from."""

from collections.abc import Sequence

from epro.schedule.protocol import DAY_ONE, ENROLMENT, DiaryPeriod, Offset, Protocol, Repeat, Visit


def mlhfq_every_four_weeks() -> Protocol:
    return Protocol(repeats=(Repeat(key="mlhfq", name="Round", instrument="mlhfq"),))


def explorer_hcm(diary: str = "hcmsq-v2") -> Protocol:
    return _hcm_trial(diary, visit_weeks=(10, 14, 18, 22, 26, 30, 38))


def maverick_hcm(diary: str = "hcmsq-v1") -> Protocol:
    return _hcm_trial(diary, visit_weeks=(10, 14, 16, 24))


def week_visit(week: int, forms: Sequence[str] = ()) -> Visit:
    """The visit that falls when `week` whole weeks have passed since Day 1."""
    return Visit(key=f"week{week}", name=f"Week {week}", due=Offset(day=7 * week + 1), forms=tuple(forms))


def _hcm_trial(diary: str, visit_weeks: Sequence[int]) -> Protocol:
    visits = tuple(week_visit(week) for week in visit_weeks)
    spans = [
        ("screening", "Screening week", Offset(anchor=ENROLMENT), Offset(anchor=DAY_ONE, day=-1)),
        ("treatment", "Week", Offset(day=1), Offset(day=42)),
        *((v.key, v.name, Offset(anchor=v.key, day=-7), Offset(anchor=v.key, day=-1)) for v in visits),
    ]
    return Protocol(
        visits=visits,
        diaries=tuple(
            DiaryPeriod(key=key, name=name, instrument=diary, first=first, last=last)
            for key, name, first, last in spans
        ),
    )
