"""A protocol in words, and the differences between two."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import time

from epro.instruments.definition import AlertRule, AnswerAlert, ChangeAlert, Definition
from epro.instruments.weekly import DAYS_IN_WEEK
from epro.schedule.days import days_from_anchor
from epro.schedule.protocol import DAY_ONE, ENROLMENT, DiaryPeriod, Offset, Protocol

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
}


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
    return {DAY_ONE: "Day 1", ENROLMENT: "Enrolment"} | {
        visit.key: f"Visit “{visit.name}”" for visit in protocol.visits
    }


def outline(protocol: Protocol, definitions: Mapping[str, Definition]) -> list[Line]:
    """`definitions` are the questionnaires to give rules for, and include all that are scheduled."""
    lines = list(_schedule(protocol, definitions))
    for definition in definitions.values():
        lines += _rules(protocol, definition)
    facts = {setting_label(name): _setting(getattr(protocol, name)) for name in SETTINGS}
    return [*lines, Line("settings", "", "", "Settings", facts)]


def changes(old: Protocol, new: Protocol, definitions: Mapping[str, Definition]) -> list[Change]:
    before, after = (
        {(line.section, line.instrument, line.key): line for line in outline(each, definitions)}
        for each in (old, new)
    )
    found = [Change(line.title, line.summary, "Removed") for key, line in before.items() if key not in after]
    for key, line in after.items():
        if not (was := before.get(key)):
            found.append(Change(line.title, "Not there", line.summary))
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
    return f"{count} {'day' if count == 1 else 'days'}"


def _when(protocol: Protocol, offset: Offset) -> str:
    names = {each.key: each.name for each in protocol.visits} | {e.key: e.name for e in protocol.events}
    day = f"Day {offset.day}".replace("-", "−")
    if offset.anchor == DAY_ONE:
        return day
    anchor = "enrolment" if offset.anchor == ENROLMENT else f"“{names[offset.anchor]}”"
    return f"{day} from {anchor}"


def _week_names(period: DiaryPeriod) -> str:
    """Explains a name such as “Week”, which is only the stem of its weeks' names."""
    first, last = period.first, period.last
    days = days_from_anchor(last.day) - days_from_anchor(first.day) + 1
    if first.anchor == last.anchor and days <= DAYS_IN_WEEK:
        return ""
    return f"{period.name} 1, 2, …"


def _schedule(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[Line]:
    for visit in protocol.visits:
        facts = {
            "Due": _when(protocol, visit.due),
            "Window": f"{_days(visit.days_before)} before, {visit.days_after} after",
            "Forms": ", ".join(definitions[form].short_name for form in visit.forms),
            "Spacing reason": visit.spacing_reason,
        }
        yield Line("visits", visit.key, "Visit", visit.name, facts)
    for period in protocol.diaries:
        facts = {
            "Diary": definitions[period.instrument].short_name,
            "First day": _when(protocol, period.first),
            "Last day": _when(protocol, period.last),
        }
        yield Line("diaries", period.key, "Diary period", period.name, facts, hint=_week_names(period))
    for repeat in protocol.repeats:
        facts = {
            "Form": definitions[repeat.instrument].short_name,
            "First opens": _when(protocol, repeat.first),
            "Every": _days(repeat.every_days),
            "Open for": _days(repeat.window_days),
            "Times": str(repeat.times or "No limit"),
            "Spacing reason": repeat.spacing_reason,
        }
        yield Line("repeats", repeat.key, "Repeating form", repeat.name, facts)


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
