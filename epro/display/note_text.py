"""A questionnaire's latest result as plain text, for pasting into the patient's notes."""

from epro.display import scores
from epro.responses.scores.results import Point, Results, Series
from epro.schedule.days import spell
from epro.studies.models import Participant


def note_text(participant: Participant, results: Results) -> str:
    """All its scores are from one form or week. It has the code, so that a slip in pasting can be found."""
    every = sorted(results.series.values(), key=lambda series: series is not results.headline)
    occasions = list(zip(*(series.points for series in every), strict=True))
    scored = [i for i, points in enumerate(occasions) if any(each.value is not None for each in points)]
    if not scored:
        return ""
    latest, study = occasions[scored[-1]], participant.study
    lines = [f"{results.definition.short_name}, {_when(latest[0])}. {study.code} {participant.code}."]
    lines += [_score_line(series, point) for series, point in zip(every, latest, strict=True)]
    if scored[-1] < len(occasions) - 1:
        gap = occasions[-1][0]
        lines.append(f"No score for {spell(gap.on)}: {gap.why_empty}.")
    if _has_stand_in(results, latest[0]):
        lines.append("Answered in stand-in wording, not the validated questionnaire.")
    if study.synthetic:
        lines.append("Synthetic data: not a real patient.")
    return "\n".join(lines)


def _when(point: Point) -> str:
    if point.response:
        return f"answered {spell(point.on)} ({point.response.get_mode_display().lower()})"
    return f"week to {spell(point.on)}"


def _has_stand_in(results: Results, point: Point) -> bool:
    days = point.week.dates if point.week else [point.on]
    return any(each.pack.stand_in for each in results.responses if each.answered_on in days)


def _score_line(series: Series, point: Point) -> str:
    if point.value is None:
        return f"{series.score.label}: no score ({point.why_empty})."
    used = [f"{point.days_used} of {len(point.week.dates)} days"] if point.week else []
    about = "; ".join([scores.scale_text(series), *used, *scores.marks_of(point)])
    line = f"{series.score.label}: {scores.score_text(series, point.value)} ({about})."
    change, then = scores.shown_change(series, point), scores.yardstick(series, point)
    if change is None or not then:
        return line
    was = ", ".join([f"{scores.score_text(series, then.value)} on {spell(then.on)}", *scores.marks_of(then)])
    words = scores.change_in_words(series, change)
    return f"{line} Since {scores.yardstick_name(series)} ({was}): {words[0].lower()}{words[1:]}."
