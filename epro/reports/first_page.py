"""What fits on page one. Heights are in points, follow report.css, and err on the high side."""

import math
from dataclasses import dataclass

from epro.display import trends as charts
from epro.display.letter_widths import ems
from epro.reports.answers import Urgent
from epro.reports.open_alerts import OpenAlert
from epro.reports.sections import Section
from epro.reports.summary import Change, Standing
from epro.reports.troubles import Trouble
from epro.schedule.days import spell

# Letter is the shorter paper, and A4 the narrower.
PAGE_HEIGHT = 682
MOST_SUMMARY_ROWS, MOST_ALERTS, MOST_URGENT, MOST_TROUBLES = 6, 5, 3, 5
LOWEST_CHART, HIGHEST_CHART = 52, 130
_HEADING, _NOTE = 22, 10
_LONGEST_GAP_WORDS = "No score for the last 10 weeks, most recently, 30 Mar 2026: week still running,"


@dataclass(frozen=True)
class FirstPage:
    rows: int
    every_score: bool
    troubles: int
    charts: int
    chart_height: float


def plan_first_page(
    *,
    name: str,
    study: str,
    alerts: list[OpenAlert],
    sections: list[Section],
    troubles: tuple[list[Trouble], list[Trouble]],
) -> FirstPage:
    """Alerts come first, then each main score, the items, and as many trends as there is room for."""
    room = PAGE_HEIGHT - _top_height(name, study, alerts, sections) - _HEADING - 14
    trends = sum(section.has_trend for section in sections)
    few = sum(len(section.standings) or 1 for section in sections) <= MOST_SUMMARY_ROWS
    around_charts = _HEADING + charts.AXIS_HEIGHT + _NOTE
    wanted = around_charts + LOWEST_CHART * trends + _troubles_height(troubles, MOST_TROUBLES)
    every_score = few and sum(_section_height(each, every_score=True) for each in sections) + wanted <= room
    heights = [_section_height(each, every_score=every_score) for each in sections]
    while sum(heights) + _NOTE * (len(heights) < len(sections)) > room and heights:
        heights.pop()
    room -= sum(heights) + _NOTE * (len(heights) < len(sections))
    for_items = room - around_charts - LOWEST_CHART * min(trends, 3)
    listed = next((n for n in (MOST_TROUBLES, 4) if _troubles_height(troubles, n) <= for_items), 3)
    if _troubles_height(troubles, listed) > room:
        listed = 0
    room -= _troubles_height(troubles, listed) + around_charts
    drawn = max(0, min(trends, int(room // LOWEST_CHART)))
    return FirstPage(len(heights), every_score, listed, drawn, min(HIGHEST_CHART, room // (drawn or 1)))


def _lines(text: str, size: float, width: float) -> int:
    """For bold text, give a larger size."""
    lines, used = 0, width
    for word in text.split():
        length = size * sum(map(ems, word))
        if used + length > width:
            lines, used = lines + math.ceil(length / width), -width * (length // width)
        used += length + size * ems(" ")
    return lines


def _top_height(name: str, study: str, alerts: list[OpenAlert], sections: list[Section]) -> float:
    height = 56 + max(24, 15 * _lines(name, 13, 504)) + 12.2 * _lines(study, 9, 504)
    lines = [f"{each.label}: {each.words}" for each in alerts[:MOST_ALERTS]]
    urgent = [_urgent_line(topic, answers) for each in sections for topic, answers in each.urgent.items()]
    if not lines and not urgent:
        return height + 19
    extra = (len(alerts) > MOST_ALERTS) + (len(urgent) > MOST_URGENT) + bool(urgent) + 1
    wrapped = sum(_lines(each, 8.8, 485) for each in lines + urgent[:MOST_URGENT])
    return height + 14 + 11.5 * (extra + wrapped)


def _urgent_line(topic: str, answers: list[Urgent]) -> str:
    days = (
        f"{spell(each.on)} ({each.words}{'' if each.sent else '; form not sent'})" for each in answers[:3]
    )
    return f"{topic}, {len(answers)} times: {', '.join(days)} and {len(answers)} earlier"


def _section_height(section: Section, *, every_score: bool) -> float:
    shown = section.standings if every_score and section.sent else section.standings[:1]
    name = section.definition.short_name
    height = sum(_row_height(each, name if each is shown[0] else "") for each in shown)
    if not shown:
        classes = (
            f"Core lab, 30 Mar 2026: {each.words} ({each.how}). {each.flag}." for each in section.on_page_one
        )
        return 6 + max(
            11 * _lines(name, 9, 125) + 8.5, 11.5 * sum(_lines(each, 9.5, 370) for each in classes)
        )
    if shown[0].gaps_since:
        gap = shown[0].gaps_since[-1]
        height += 2 + _NOTE * _lines(f"{_LONGEST_GAP_WORDS} {gap.label} {gap.why_empty}", 7.5, 504)
    if not every_score:
        height += _NOTE * _lines(section.also_worse, 7.5, 504) + 2 * bool(section.also_worse)
    return height


def _row_height(standing: Standing, instrument: str) -> float:
    def cell(large: str, small: list[str], width: float) -> float:
        return 11 * _lines(large, 9, width) + 8.5 * sum(_lines(each, 6.6, width) for each in small)

    def change(change: Change) -> float:
        was = f"was {change.since_value} on 30 Mar 2026" if instrument and change.since else ""
        return cell(change.words, [change.against_threshold, was], 138)

    return 5.6 + max(
        cell(f"{instrument}: {standing.label}", [standing.range, "stand-in" if instrument else ""], 125),
        3 + cell(standing.value, [*standing.when, ", ".join(standing.marks)], 95),
        change(standing.from_baseline),
        change(standing.from_last),
    )


def _troubles_height(troubles: tuple[list[Trouble], list[Trouble]], most: int) -> float:
    if not most:
        return 0
    columns = ([f"{each.topic}: {each.words} {each.source}" for each in found[:most]] for found in troubles)
    return _HEADING + 10.5 * max(1, *(sum(_lines(text, 8, 244) for text in texts) for texts in columns))
