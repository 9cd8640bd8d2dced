"""Everything that a participant's report says, ready for its templates."""

from base64 import b64encode
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from epro.instruments.definition import Definition
from epro.reports import charts, presenting
from epro.reports.answers import Form, Urgent, forms_of, urgent_answers
from epro.reports.diary_grid import Grid, diary_grids
from epro.reports.score_tables import ScoreTable, score_tables
from epro.reports.summary import Standing, standing_of
from epro.responses.models import Assessment, Response
from epro.responses.results import Results, Series, in_reading_order, results_of
from epro.studies.languages import language_name
from epro.studies.models import Participant

# What page one has room for. Beyond these it keeps to each instrument's main score and to small charts.
MOST_SUMMARY_ROWS = 6
MOST_LINES_ABOVE_FOUR_CHARTS = 7
MOST_WIDE_CHARTS = 2
MOST_FIRST_PAGE_CHARTS = 4
_ALONE, _STACKED = (7.0, 2.6), (7.0, 1.9)


@dataclass(frozen=True)
class Chart:
    title: str
    description: str
    source: str


@dataclass(frozen=True)
class Section:
    """One instrument. Its main score comes first in `standings`."""

    definition: Definition
    standings: list[Standing]
    trend: Chart | None
    charts: list[Chart]
    tables: list[ScoreTable]
    grids: list[Grid]
    sent: list[Form]
    unsent: list[Assessment]
    urgent: dict[str, list[Urgent]]
    stand_in: bool

    @property
    def has_details(self) -> bool:
        return bool(self.tables or self.grids or self.sent or self.unsent or self.urgent)

    @property
    def remarkable(self) -> list[Form]:
        return [form for form in self.sent if form.notes or form.response.mode != Response.Mode.HOME]

    @property
    def also_worse(self) -> list[Standing]:
        """Lesser scores that page one must mention even when it has no room for their rows."""
        return _also_worse(self.standings)

    @property
    def asks_urgent(self) -> bool:
        return bool(self.sent) and any(item.urgent_codes for item in self.definition.items)


def report_content(
    participant: Participant, now: datetime, *, name: str, with_text: bool = False
) -> dict[str, Any]:
    every = in_reading_order(results_of(participant, now))
    forms = forms_of(participant, with_text=with_text)
    assessments = list(participant.assessments.exclude(status=Assessment.Status.CANCELLED).order_by("due_on"))
    days = [point.on for results in every for series in results.series.values() for point in series.points]
    dates = (min(days), max(days)) if days else None
    charted = [each.definition.id for each in every if any(series.latest for series in _ranked(each)[:1])]
    # A long summary leaves room for one row of charts.
    lines = len(every) + sum(bool(_also_worse(list(map(standing_of, _ranked(each))))) for each in every)
    lines += sum(len(urgent_answers(each)) for each in forms.values())
    charted = charted[:2] if lines > MOST_LINES_ABOVE_FOUR_CHARTS else charted
    wide = len(every) < MOST_FIRST_PAGE_CHARTS and len(charted) <= MOST_WIDE_CHARTS
    size = charts.SMALL if not wide else _ALONE if len(charted) == 1 else _STACKED
    sections = [
        _section(
            results,
            forms.get(results.definition.id, []),
            [each for each in assessments if each.instrument == results.definition.id],
            dates,
            trend_size=size if results.definition.id in charted[:MOST_FIRST_PAGE_CHARTS] else None,
        )
        for results in every
    ]
    made = now.astimezone(ZoneInfo(participant.site.time_zone))
    return {
        "participant": participant,
        "study": participant.study,
        "name": name,
        "prints_text": with_text and any(form.has_text for each in sections for form in each.sent),
        "language": language_name(participant.language),
        "made": f"{made.day} {made:%b %Y, %H:%M} ({participant.site.time_zone})",
        "sections": sections,
        "trends": [section.trend for section in sections if section.trend],
        "wide_trends": wide,
        "every_score": sum(len(section.standings) or 1 for section in sections) <= MOST_SUMMARY_ROWS,
        "has_urgent": any(section.urgent for section in sections),
        "asks_urgent": any(section.asks_urgent for section in sections),
        "has_details": any(section.has_details for section in sections),
    }


def _also_worse(standings: list[Standing]) -> list[Standing]:
    return [
        each
        for each in standings[1:]
        if each.from_baseline.meaningful and each.from_baseline.direction == "worse"
    ]


def _ranked(results: Results) -> list[Series]:
    return sorted(results.series.values(), key=lambda series: series is not results.headline)


def _section(
    results: Results,
    forms: list[Form],
    assessments: list[Assessment],
    dates: tuple[date, date] | None,
    *,
    trend_size: tuple[float, float] | None,
) -> Section:
    definition, ranked = results.definition, _ranked(results)
    trend = None
    if trend_size:
        trend = _chart(ranked[0], f"{definition.short_name}: {ranked[0].score.label}", dates, trend_size)
    moving = [
        series
        for series in ranked[1 if trend else 0 :]
        if presenting.change_since_last(series) and not presenting.is_yes_or_no(series.score)
    ]
    unsent = (Assessment.Status.MISSED, Assessment.Status.PARTIAL)
    return Section(
        definition=definition,
        standings=[standing_of(series) for series in ranked],
        trend=trend,
        charts=[_chart(series, series.score.label, dates, charts.SMALL) for series in moving],
        tables=score_tables(results),
        grids=diary_grids(results, forms, assessments) if definition.diary else [],
        sent=[form for form in forms if form.sent],
        unsent=[each for each in assessments if each.status in unsent],
        urgent=urgent_answers(forms),
        stand_in=any(form.response.pack.stand_in for form in forms),
    )


def _chart(series: Series, title: str, dates: tuple[date, date] | None, size: tuple[float, float]) -> Chart:
    drawing = charts.trend_svg(series, title=title, dates=dates, size=size)
    description = f"Chart of {title} over time. The same figures are in the table of scores."
    return Chart(title, description, "data:image/svg+xml;base64," + b64encode(drawing.encode()).decode())
