"""Where a protocol breaks the rules of the instruments that it uses."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise, product

from epro.instruments.definition import AlertRule, AnswerAlert, ChangeAlert, Definition
from epro.schedule.anchors import Anchors, imagined, resolve
from epro.schedule.protocol import DAY_ONE, ENROLMENT, Protocol

_ANY_DATE = date(2000, 1, 1)
_WAY_OUT = "Change that, or say why it is needed."


def breaches(protocol: Protocol, definitions: Mapping[str, Definition]) -> list[str]:
    """One sentence for each breach. `definitions` holds every instrument that the protocol names."""
    return [
        *_wrong_kind(protocol, definitions),
        *dict.fromkeys(_too_close(protocol, definitions)),
        *_at_baseline(protocol, definitions),
        *_unknown_rules(protocol, definitions),
    ]


def _wrong_kind(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[str]:
    for period in protocol.diaries:
        if not (definition := definitions[period.instrument]).diary:
            yield f"{definition.short_name} is not a daily diary, so “{period.name}” cannot use it."
    single = [(visit.name, form) for visit in protocol.visits for form in visit.forms]
    for name, form in single + [(repeat.name, repeat.instrument) for repeat in protocol.repeats]:
        if definitions[form].diary:
            yield f"{definitions[form].short_name} is a daily diary: use a diary period, not “{name}”."


def _too_close(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[str]:
    # Day 1 may come any time after enrolment, so only dates from the same root can be compared.
    roots = {visit.key: protocol.root_of(visit.due) for visit in protocol.visits}
    dates = imagined(protocol, _ANY_DATE, _ANY_DATE)
    for form in protocol.instruments:
        definition = definitions[form]
        if not (spacing := definition.spacing_days):
            continue
        rule = f"{definition.short_name} must be at least {spacing} days apart, or its recall periods overlap"
        for repeat in protocol.repeats:
            if repeat.instrument == form and repeat.every_days < spacing and not repeat.spacing_reason:
                yield f"{rule}, but “{repeat.name}” comes every {repeat.every_days} days. {_WAY_OUT}"
        visits = sorted((each for each in protocol.visits if form in each.forms), key=lambda v: dates[v.key])
        for root, cohort in product(dict.fromkeys(roots.values()), protocol.cohorts or [""]):
            someone = Anchors(_ANY_DATE, cohort=cohort)
            theirs = (each for each in visits if roots[each.key] == root and someone.selects(protocol, each))
            for earlier, later in pairwise(theirs):
                gap = (dates[later.key] - dates[earlier.key]).days
                if gap < spacing and not later.spacing_reason:
                    yield f"{rule}, but “{later.name}” is {gap} days after “{earlier.name}”. {_WAY_OUT}"
        least = definition.least_spacing_days or spacing
        if protocol.least_gap_days.get(form, spacing) < least:
            yield f"The least gap for {definition.short_name} cannot be under {least} days."


def _at_baseline(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[str]:
    dates = imagined(protocol, _ANY_DATE, _ANY_DATE)
    starts = [(visit.name, form, visit.due) for visit in protocol.visits for form in visit.forms]
    for name, form, offset in starts + [
        (each.name, each.instrument, each.first) for each in protocol.repeats
    ]:
        event = protocol.event_behind(offset)
        on = None if event and event.marks != "day_one" else resolve(offset, dates)
        if not definitions[form].at_baseline and on and on <= max(dates[DAY_ONE], dates[ENROLMENT]):
            yield f"{definitions[form].short_name} asks about change, so it cannot be given at “{name}”."


def _unknown_rules(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[str]:
    # A questionnaire that has left the schedule keeps its rules, for its past and unscheduled responses.
    for form in sorted({*protocol.thresholds, *protocol.least_gap_days, *protocol.alerts}):
        if not (definition := definitions.get(form)):
            yield f"The protocol has a rule for “{form}” but does not schedule it."
            continue
        names = {score.name for score in definition.scores}
        for name in sorted(set(protocol.thresholds.get(form, {})) - names):
            yield f"{definition.short_name} has no score “{name}” to set a threshold for."
        rules = protocol.alerts.get(form, ())
        if len({rule.key for rule in rules}) < len(rules):
            yield f"Each alert rule of {definition.short_name} needs a key of its own."
        for rule in rules:
            if why := _why_never(rule, definition):
                yield f"The alert “{rule.label}” cannot work: {definition.short_name} {why}."


def _why_never(rule: AlertRule, definition: Definition) -> str:
    if isinstance(rule, AnswerAlert):
        return _why_no_answer(rule, definition)
    score = next((each for each in definition.scores if each.name == rule.score), None)
    if not score or (rule.weekly and not score.weekly):
        return f"has no {'weekly ' if rule.weekly else ''}score “{rule.score}”"
    if isinstance(rule, ChangeAlert):
        if rule.than == "baseline" and not definition.at_baseline:
            return "is not given at baseline"
        span = score.worsening(before=score.minimum, after=score.maximum)
        possible = rule.worse_by <= abs(span) if rule.inclusive else rule.worse_by < abs(span)
    else:
        possible = (rule.at_least is None or rule.at_least <= score.maximum) and (
            rule.at_most is None or rule.at_most >= score.minimum
        )
    return "" if possible else f"scores “{score.label}” from {score.minimum:g} to {score.maximum:g}"


def _why_no_answer(rule: AnswerAlert, definition: Definition) -> str:
    item = next((each for each in definition.items if each.key == rule.item), None)
    if not item:
        return f"has no item “{rule.item}”"
    bounds = [bound for bound in (rule.at_least, rule.at_most) if bound is not None]
    for bound in bounds:
        if not item.accepts(bound):
            return f"has no answer {bound} to {item.key}"
    if not any(rule.fires(item, value) for value in item.codes or bounds):
        return f"does not count that answer to {item.key} as an amount"
    return ""
