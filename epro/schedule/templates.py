"""Protocols to start a study from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from epro.schedule.clinic_template import CLINIC_PARTS
from epro.schedule.protocol import DAY_ONE, ENROLMENT, DiaryPeriod, Event, Offset, Protocol, Repeat, Visit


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
    """The diary's anchors follow each of its scored weeks from week 6 on. The KCCQ-23 has its own weeks."""
    kccq, anchors = ("kccq-23",), ("pgis", "pgic")
    visits = {visit.key: visit for visit in (week_visit(week, kccq) for week in kccq_weeks)}
    for visit in (week_visit(6), *diary_only.visits):
        visits[visit.key] = visit.model_copy(update={"forms": kccq * (visit.key in visits) + anchors})
    end = Event(key="end_of_treatment", name="End of treatment", marks="off_treatment", cancels_rest=True)
    on_the_day, a_week_later = Offset(anchor=end.key), Offset(anchor=end.key, day=8)
    return new_protocol(
        events=(end,),
        visits=(
            _baseline((*kccq, "pgis")),
            *sorted(visits.values(), key=lambda visit: visit.due.day),
            Visit(key="end_visit", name="End of treatment visit", due=on_the_day, forms=kccq + anchors),
            Visit(key="follow_up", name="Follow-up", due=a_week_later, forms=anchors),
        ),
        diaries=diary_only.diaries,
        starts_in_screening=True,
    )


def _device_trial() -> Protocol:
    forms = ("mlhfq", "nyha-class", "nyha-interview")
    implant = Event(key="implant", name="Implant", marks="day_one")
    stay = Event(key="hospital_stay", name="Hospital stay", many=True, patient_reports=True)

    def visit(key: str, name: str, due: Offset, before: int, after: int, forms: tuple[str, ...]) -> Visit:
        return Visit(key=key, name=name, due=due, days_before=before, days_after=after, forms=forms)

    visits = (
        visit("baseline", "Baseline", Offset(anchor=implant.key), 14, 0, forms),
        *(
            visit(f"month{n}", f"Month {n}", Offset(anchor=implant.key, months=n), 14, 14, forms)
            for n in (3, 6, 12)
        ),
        # Not the MLHFQ, whose spacing rule would then hold back the next planned one.
        visit("after_stay", "After a hospital stay", Offset(anchor=stay.key), 0, 28, ("kccq-12",)),
    )
    return new_protocol(events=(implant, stay), visits=visits)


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
        "The HCMSQ v2 daily to week 6, then before 7 visits up to week 38, with KCCQ-23, PGIS and PGIC. "
        "The trial itself used v1 of the diary.",
        _with_companions(explorer_hcm(), kccq_weeks=(6, 12, 18, 30, 38)),
    ),
    "maverick-hcm": Template(
        "MAVERICK-HCM",
        "The HCMSQ v1 daily to week 6, then before 4 visits up to week 24, with KCCQ-23, PGIS and PGIC.",
        _with_companions(maverick_hcm(), kccq_weeks=(6, 16, 24)),
    ),
    "device": Template(
        "Device trial with MLHFQ and NYHA",
        "The MLHFQ, the clinician's NYHA class and the blinded interview before the implant and 3, 6 and 12 "
        "months after it. A patient can report a hospital stay, which opens the KCCQ-12.",
        _device_trial(),
    ),
    "actg": Template(
        "ACTG health survey",
        "ACTG QOL 601-602 at baseline and weeks 8, 16, 24 and 48.",
        _at_visits(("actg-qol",), weeks=(8, 16, 24, 48)),
    ),
    "clinic": Template(
        "Clinic with the KCCQ-12",
        "The KCCQ-12 from 3 days before each appointment, with change since last time and alerts. No Day 1.",
        new_protocol(**CLINIC_PARTS),
    ),
    "empty": Template(
        "Start from nothing", "Add your own visits, diaries and repeating forms.", new_protocol()
    ),
}
