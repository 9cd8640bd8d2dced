"""A protocol in words, and the differences between two."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import time

from epro.instruments.definition import AlertRule, AnswerAlert, ChangeAlert, Definition
from epro.instruments.weekly import DAYS_IN_WEEK
from epro.schedule.cautions import LATE_BASELINE_LABEL
from epro.schedule.details import KINDS
from epro.schedule.editing import cohort_key, cohorts_with, scheduled_parts
from epro.schedule.offset_words import counted, offset_in_words
from epro.schedule.protocol import DAY_ONE, ENROLMENT, DiaryPeriod, Protocol, Scheduled, Visit

# Every other field of Protocol is a general setting, which is shown and compared with no further code.
_NOT_SETTINGS = {
    "format",
    "visits",
    "diaries",
    "repeats",
    "least_gap_days",
    "thresholds",
    "alerts",
    "superseded",
    "events",
    "cohorts",
    "details",
    "entry_rules",
}
SETTINGS = [name for name in Protocol.model_fields if name not in _NOT_SETTINGS]
_LABELS = {
    "diary_opens": "Diary opens at",
    "diary_closes": "Diary closes at",
    "remind_at": "Reminder time for forms",
    "diary_remind_at": "Reminder time for the diary",
    "diary_remind_again_at": "Second reminder for the diary",
    "closing_reminder_days": "Days left at a form's closing reminder",
    "quiet_from": "Quiet hours begin at",
    "quiet_until": "Quiet hours end at",
    "missing": "Missing-item rule",
    "export_free_text": "Exports include free text",
    "allow_decline": "Patients may decline a question",
    "allow_surrogate": "A surrogate may answer",
    "alert_again_hours": "Hours until an alert is sent again",
    "arms": "Treatment arms",
    "require_pin": "Personal links need a PIN",
    "keep_drafts": "A patient's draft lasts as long as its window",
    "count_unsent": "A form with every answer counts without Send",
    "unsent_reminder_minutes": "Minutes before a reminder to send a form",
    "show_recall_dates": "Forms give the dates of the recall period",
    "show_lesson": "Forms show the lesson on how to answer",
    "uses_day_one": "The study has a Day 1 and a baseline",
    "starts_in_screening": "Participants start in screening",
    "late_baseline_days": LATE_BASELINE_LABEL,
    "show_trend": "Patients see their own trend",
}
MARKS = {"appointment": "A clinic appointment", "day_one": "Day 1", "off_treatment": "The end of treatment"}


@dataclass(frozen=True)
class Line:
    """One part, rule or setting. Its facts say all that there is to it, so comparing lines misses nothing."""

    section: str
    key: str
    kind: str
    name: str
    facts: Mapping[str, str]
    instrument: str = ""
    hint: str = ""

    @property
    def title(self) -> str:
        return f"{self.kind} “{self.name}”" if self.kind else self.name

    @property
    def summary(self) -> str:
        return "; ".join(f"{label}: {text}" for label, text in self.facts.items() if text)


@dataclass(frozen=True)
class Change:
    what: str
    before: str
    after: str


def setting_label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def anchor_names(protocol: Protocol) -> dict[str, str]:
    return (
        ({DAY_ONE: "Day 1"} if protocol.uses_day_one else {})
        | {ENROLMENT: "Enrolment"}
        | {event.key: f"Event “{event.name}”" for event in protocol.events}
        | {visit.key: f"Visit “{visit.name}”" for visit in protocol.visits}
    )


def part_titles(protocol: Protocol) -> dict[str, str]:
    """By key, which a visit may share with a diary period or a repeating form."""
    titles: dict[str, str] = {}
    for kind, parts in (
        ("visit", protocol.visits),
        ("diary period", protocol.diaries),
        ("repeating form", protocol.repeats),
    ):
        for part in parts:
            title = f"{kind} “{part.name}”"
            titles[part.key] = f"{titles[part.key]} and {title}" if part.key in titles else _setting(title)
    return titles


def outline(protocol: Protocol, definitions: Mapping[str, Definition]) -> list[Line]:
    """`definitions` are the questionnaires to give rules for, and include all that are scheduled."""
    lines = [
        *_schedule(protocol, definitions),
        *_events(protocol),
        *_about_participants(protocol, definitions),
    ]
    for definition in definitions.values():
        lines += _rules(protocol, definition)
    facts = {setting_label(name): _setting(getattr(protocol, name)) for name in SETTINGS}
    return [*lines, Line("settings", "", "", "Settings", facts)]


def changes(old: Protocol, new: Protocol, definitions: Mapping[str, Definition]) -> list[Change]:
    before, after = (
        {(line.section, line.instrument, line.key): line for line in outline(each, definitions)}
        for each in (old, new)
    )
    found = [
        Change(line.title, line.summary or "There", "Removed")
        for key, line in before.items()
        if key not in after
    ]
    for key, line in after.items():
        if not (was := before.get(key)):
            found.append(Change(line.title, "Not there", line.summary or "Added"))
            continue
        if was.name != line.name:
            found.append(Change(f"{was.title}: Name", was.name, line.name))
        found += [
            Change(f"{line.title}: {label}", was.facts.get(label) or "None", text or "None")
            for label, text in line.facts.items()
            if was.facts.get(label) != text
        ]
    return found


def _setting(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, tuple):
        return ", ".join(map(str, value)) or "None"
    text = str(value)
    return text[:1].upper() + text[1:]


def _number(value: float) -> str:
    return str(value).removesuffix(".0")


def _days(count: int) -> str:
    return counted(count, "day")


def _limited_to(protocol: Protocol, part: Scheduled) -> str:
    own, given = ", ".join(part.cohorts), cohorts_with(protocol, part) if protocol.cohorts else []
    if set(given) == set(part.cohorts or protocol.cohorts):
        return own
    through = f"{', '.join(given)}, by the visit that it counts from"
    return f"{own}, and then to {through}" if own else through


def _forms(visit: Visit, definitions: Mapping[str, Definition]) -> str:
    """In the chosen order, and saying so where a manual overrules that."""
    chosen = [definitions[form] for form in visit.forms]
    names = ", ".join(each.short_name for each in chosen)
    first = [each for each in chosen if each.first_in_visit]
    if first == chosen[: len(first)]:
        return names
    return f"{names} (but {' and '.join(each.short_name for each in first)} first, as the manual requires)"


def _week_names(period: DiaryPeriod) -> str:
    """Explains a name such as “Week”, which is only the stem of its weeks' names."""
    first, last = period.first, period.last
    days = last.usual_days - first.usual_days + 1
    if first.anchor == last.anchor and days <= DAYS_IN_WEEK:
        return ""
    return f"{period.name} 1, 2, …"


def _schedule(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[Line]:
    for visit in protocol.visits:
        facts = {
            "Due": offset_in_words(protocol, visit.due),
            "Window": f"{_days(visit.days_before)} before, {visit.days_after} after",
            "Forms": _forms(visit, definitions),
            "Limited to": _limited_to(protocol, visit),
            "Spacing reason": visit.spacing_reason,
        }
        yield Line("visits", visit.key, "Visit", visit.name, facts)
    for period in protocol.diaries:
        facts = {
            "Diary": definitions[period.instrument].short_name,
            "First day": offset_in_words(protocol, period.first),
            "Last day": offset_in_words(protocol, period.last),
            "Limited to": _limited_to(protocol, period),
        }
        yield Line("diaries", period.key, "Diary period", period.name, facts, hint=_week_names(period))
    for repeat in protocol.repeats:
        facts = {
            "Form": definitions[repeat.instrument].short_name,
            "First opens": offset_in_words(protocol, repeat.first),
            "Every": _days(repeat.every_days),
            "Open for": _days(repeat.window_days),
            "Times": str(repeat.times or "No limit"),
            "Limited to": _limited_to(protocol, repeat),
            "Spacing reason": repeat.spacing_reason,
        }
        yield Line("repeats", repeat.key, "Repeating form", repeat.name, facts)


def _events(protocol: Protocol) -> Iterator[Line]:
    titles = part_titles(protocol)
    for event in protocol.events:
        facts = {
            "Happens": "Many times" if event.many else "Once",
            "Marks": MARKS.get(event.marks, ""),
            "Cancels the rest": _setting(event.cancels_rest),
            "Spares": ", ".join(titles[key] for key in event.spares),
            "Dated by": "Staff or the patient" if event.patient_reports else "Staff",
        }
        yield Line("events", event.key, "Event", event.name, facts, hint=f"In the API: {event.key}")


def _about_participants(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[Line]:
    for cohort in protocol.cohorts:
        own = ", ".join(part.name for part in scheduled_parts(protocol) if cohort in part.cohorts)
        hint = f"Also has {own}" if own else "Has only what everyone has"
        yield Line("cohorts", cohort_key(cohort), "Cohort", cohort, {}, hint=hint)
    for detail in protocol.details:
        facts = {
            "Column": detail.key,
            "Kind": KINDS[detail.kind],
            "Choices": ", ".join(f"“{choice}”" for choice in detail.choices),
            "Kept as": "Identifying"
            if detail.identifying
            else "Coded stratum"
            if detail.stratum
            else "Coded",
        }
        yield Line("details", detail.key, "Detail", detail.name, facts)
    for rule in protocol.entry_rules:
        name, facts = (
            rule.subject(definitions[rule.instrument]),
            {"Must be": _bounds(rule.at_least, rule.at_most)},
        )
        yield Line("entry_rules", rule.key, "Entry rule", name, facts)


def _rules(protocol: Protocol, definition: Definition) -> Iterator[Line]:
    own = protocol.thresholds.get(definition.id, {})
    facts = {}
    for score in definition.scores:
        default = f"{_number(score.meaningful_change)} (default)" if score.meaningful_change else ""
        label = score.label if score.label.lower() == score.name else f"{score.label} ({score.name})"
        facts[label] = _number(own[score.name]) if score.name in own else default
    if definition.spacing_days:
        gap = protocol.least_gap_days.get(definition.id)
        facts["Least gap"] = f"{_days(definition.spacing_days)} (default)" if gap is None else _days(gap)
    yield Line("thresholds", "", "", f"{definition.short_name} thresholds", facts, definition.id)
    for rule in protocol.alert_rules(definition):
        kind = f"{definition.short_name} alert"
        yield Line("alerts", rule.key, kind, rule.label, {"Fires when": _condition(rule)}, definition.id)


def _condition(rule: AlertRule) -> str:
    if isinstance(rule, AnswerAlert):
        return f"The answer to {rule.item} is {_bounds(rule.at_least, rule.at_most)}"
    score = f"The {'weekly ' if rule.weekly else ''}score {rule.score}"
    if not isinstance(rule, ChangeAlert):
        return f"{score} is {_bounds(rule.at_least, rule.at_most)}"
    amount = f"{'at least' if rule.inclusive else 'more than'} {_number(rule.worse_by)}"
    return f"{score} is {amount} worse than {'baseline' if rule.than == 'baseline' else 'last time'}"


def _bounds(at_least: float | None, at_most: float | None) -> str:
    ends = {"at least": at_least, "at most": at_most}
    return " and ".join(f"{words} {_number(end)}" for words, end in ends.items() if end is not None)
