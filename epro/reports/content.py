"""Everything that a participant's report says, ready for its templates."""

from dataclasses import replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from epro.corelab.central_classes import central_classes
from epro.display import trends
from epro.display.week_marks import shown_results
from epro.reports import comparisons
from epro.reports.answers import forms_of
from epro.reports.diary_grid import GRID_KEY
from epro.reports.first_page import MOST_ALERTS, MOST_TROUBLES, MOST_URGENT, plan_first_page
from epro.reports.open_alerts import open_alerts
from epro.reports.sections import Section, assessments_of, section_of
from epro.reports.troubles import troubles_of
from epro.studies.languages import language_name
from epro.studies.models import Participant

LATER_CHART_HEIGHT = 70
_KEYS = {
    "grid": GRID_KEY,
    "reference": comparisons.REFERENCE_KEY,
}


def report_content(
    participant: Participant, now: datetime, *, name: str, with_text: bool = False, for_rater: bool = True
) -> dict[str, Any]:
    forms, assessments = forms_of(participant, with_text=with_text), assessments_of(participant)
    sections = [
        section_of(
            results,
            forms.get(results.definition.id, []),
            [each for each in assessments if each.instrument == results.definition.id],
            participant.today(now),
        )
        for results in shown_results(participant, now)
    ]
    central = central_classes(participant, now, for_rater=for_rater)
    sections = [
        replace(each, central=[one for one in central if one.response.instrument == each.definition.id])
        for each in sections
    ]
    made = now.astimezone(ZoneInfo(participant.site.time_zone))
    change = participant.status_changes.filter(undone_at=None).order_by("pk").last()
    return {
        "participant": participant,
        "study": participant.study,
        "name": name,
        "status_since": change.on if change and change.status == participant.status else None,
        "prints_text": with_text and any(form.has_text for each in sections for form in each.sent),
        "language": language_name(participant.language),
        "made": f"{made.day} {made:%b %Y, %H:%M} ({participant.site.time_zone})",
        "keys": _KEYS,
        "asks_urgent": any(section.asks_urgent for section in sections),
        "has_details": any(section.has_details for section in sections),
        **_first_page(participant, name, sections),
    }


def _first_page(participant: Participant, name: str, sections: list[Section]) -> dict[str, Any]:
    """What it has no room for moves to the later pages."""
    alerts = open_alerts(participant, withheld={each.definition.id for each in sections if each.blinded})
    worst, worse = troubles = troubles_of([(each.results, each.forms) for each in sections])
    study = f"{participant.study.name} · Site {participant.site}"
    plan = plan_first_page(name=name, study=study, alerts=alerts, sections=sections, troubles=troubles)
    dates = trends.dates_of(each.results for each in sections)
    # A trend says most where it has a band to be read against.
    trending = sorted(
        (each for each in sections if each.has_trend), key=lambda each: not each.titled[1].threshold
    )
    titled = [each.titled for each in trending[: plan.charts]]
    later = {
        each.definition.id: trends.trends([each.titled], dates, each_height=LATER_CHART_HEIGHT).picture()
        for each in trending[plan.charts :]
        if len(each.titled[1].points) > 1
    }
    urgent = [(topic, answers) for each in sections for topic, answers in each.urgent.items()]
    return {
        "sections": [replace(each, trend=later.get(each.definition.id)) for each in sections],
        "alerts": alerts[:MOST_ALERTS],
        "later_alerts": alerts[MOST_ALERTS:],
        "urgent": urgent[:MOST_URGENT],
        "more_urgent": len(urgent[MOST_URGENT:]),
        "summarised": sections[: plan.rows],
        "later_summarised": sections[plan.rows :],
        "every_score": plan.every_score,
        "trends": trends.trends(titled, dates, each_height=plan.chart_height).picture() if titled else None,
        "troubles_on": ("first" if plan.troubles else "second") if trending else "",
        "compared": any(each.standings[0].from_last.since for each in trending),
        "worst": worst[: plan.troubles or MOST_TROUBLES],
        "worse": worse[: plan.troubles or MOST_TROUBLES],
    }
