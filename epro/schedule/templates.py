"""Protocols to start a study from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from epro.schedule.protocol import DAY_ONE, ENROLMENT, DiaryPeriod, Offset, Protocol, Repeat, Visit


def new_protocol(**parts: Any) -> Protocol:
    """With the rules that a new study should have. `Protocol`'s own defaults are those of older studies."""
    return Protocol(**{"keep_drafts": True, "count_unsent": True, "unsent_reminder_minutes": 30} | parts)


def mlhfq_every_four_weeks() -> Protocol:
    return new_protocol(repeats=(Repeat(key="mlhfq", name="Round", instrument="mlhfq"),))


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
    return new_protocol(
        visits=visits,
        diaries=tuple(
            DiaryPeriod(key=key, name=name, instrument=diary, first=first, last=last)
            for key, name, first, last in spans
        ),
    )


def _baseline(forms: Sequence[str]) -> Visit:
    """It closes with Day 1, because a later answer is no baseline."""
    return Visit(key="baseline", name="Baseline", due=Offset(), days_after=0, forms=tuple(forms))


def _with_companions(diary_only: Protocol, kccq_weeks: Sequence[int]) -> Protocol:
    """The diary's anchors follow each of its scored weeks from week 6 on, and the KCCQ-23 some of them."""
    with_kccq = {week_visit(week).key for week in kccq_weeks}
    visits = [
        visit.model_copy(update={"forms": ("kccq-23",) * (visit.key in with_kccq) + ("pgis", "pgic")})
        for visit in (week_visit(6), *diary_only.visits)
    ]
    return new_protocol(visits=(_baseline(("kccq-23", "pgis")), *visits), diaries=diary_only.diaries)


def _at_visits(forms: Sequence[str], weeks: Sequence[int]) -> Protocol:
    return new_protocol(visits=(_baseline(forms), *(week_visit(week, forms) for week in weeks)))


@dataclass(frozen=True)
class Template:
    name: str
    summary: str
    protocol: Protocol


TEMPLATES = {
    "mlhfq": Template(
        "MLHFQ every 4 weeks",
        "From enrolment on, open for 7 days each time, with no visits.",
        mlhfq_every_four_weeks(),
    ),
    "explorer-hcm": Template(
        "EXPLORER-HCM",
        "The HCMSQ v2 daily to week 6, then before 7 visits up to week 38, with KCCQ-23, PGIS and PGIC.",
        _with_companions(explorer_hcm(), kccq_weeks=(6, 18, 30, 38)),
    ),
    "maverick-hcm": Template(
        "MAVERICK-HCM",
        "The HCMSQ v1 daily to week 6, then before 4 visits up to week 24, with KCCQ-23, PGIS and PGIC.",
        _with_companions(maverick_hcm(), kccq_weeks=(6, 16, 24)),
    ),
    "device": Template(
        "Device trial with MLHFQ and NYHA",
        "The MLHFQ, the clinician's NYHA class and the blinded interview at baseline and 3, 6 and 12 months.",
        _at_visits(("mlhfq", "nyha-class", "nyha-interview"), weeks=(13, 26, 52)),
    ),
    "actg": Template(
        "ACTG health survey",
        "ACTG QOL 601-602 at baseline and weeks 8, 16, 24 and 48.",
        _at_visits(("actg-qol",), weeks=(8, 16, 24, 48)),
    ),
    "empty": Template(
        "Start from nothing", "Add your own visits, diaries and repeating forms.", new_protocol()
    ),
}
