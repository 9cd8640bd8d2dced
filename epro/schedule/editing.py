"""Changing one part of a protocol. Each function returns a new, well-formed protocol or refuses."""

import re
from collections.abc import Collection, Mapping, Sequence
from hashlib import sha256
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError

from epro.errors import Refused
from epro.instruments.definition import AlertRule, Definition
from epro.schedule.details import Detail
from epro.schedule.entry_rules import EntryRule
from epro.schedule.protocol import (
    DAY_ONE,
    ENROLMENT,
    DiaryPeriod,
    Event,
    Protocol,
    Repeat,
    Scheduled,
    Visit,
    start_of,
)

Section = Literal["visits", "diaries", "repeats", "events", "details"]
# Cohorts and entry rules are listed too, but store no key.
Listed = Section | Literal["cohorts", "entry_rules"]
Part = Visit | DiaryPeriod | Repeat | Event | Detail
Model = TypeVar("Model", bound=BaseModel)


def build(model: type[Model], values: Mapping[str, Any]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = [each["msg"].removeprefix("Value error, ") for each in error.errors()]
        raise Refused(" ".join(f"{each[0].upper()}{each[1:]}." for each in problems)) from None


def with_values(protocol: Protocol, /, **values: object) -> Protocol:
    return build(Protocol, dict(protocol) | values)


def parts_of(protocol: Protocol, section: Section) -> dict[str, Part]:
    return {part.key: part for part in getattr(protocol, section)}


def items_of(protocol: Protocol, section: Listed) -> Mapping[str, Part | EntryRule | str]:
    if section == "cohorts":
        return {cohort_key(name): name for name in protocol.cohorts}
    return {each.key: each for each in getattr(protocol, section)}


def scheduled_parts(protocol: Protocol) -> list[Scheduled]:
    return [*protocol.visits, *protocol.diaries, *protocol.repeats]


def cohorts_with(protocol: Protocol, part: Scheduled) -> list[str]:
    """The cohorts that are given `part`. What counts from a visit is only for those who have the visit."""
    limits = [each.cohorts for each in (part, *protocol.leading_to(start_of(part))) if each.cohorts]
    return [cohort for cohort in protocol.cohorts if all(cohort in limit for limit in limits)]


def keys_in(protocol: Protocol) -> set[str]:
    parts: list[Part] = [*scheduled_parts(protocol), *protocol.events, *protocol.details]
    return {part.key for part in parts} | {rule.key for rules in protocol.alerts.values() for rule in rules}


def new_key(name: str, taken: Collection[str], longest_stem: int = 24) -> str:
    stem = "_".join(re.findall(r"[a-z0-9]+", name.lower()))[:longest_stem]
    key = stem = stem if stem[:1].isalpha() else f"n{stem}"
    number = 1
    while key in taken or key in (ENROLMENT, DAY_ONE, "baseline"):
        number += 1
        key = f"{stem}_{number}"
    return key


def with_part(protocol: Protocol, section: Section, part: Part) -> Protocol:
    """Add `part`, or replace the one with its key."""
    parts = parts_of(protocol, section)
    if isinstance(part, Visit):
        visits = {visit.key: visit for visit in protocol.visits} | {part.key: part}
        return with_values(protocol, visits=_in_order(visits, protocol.events))
    return with_values(protocol, **{section: list((parts | {part.key: part}).values())})


def _in_order(visits: Mapping[str, Visit], events: Sequence[Event]) -> list[Visit]:
    """By date from enrolment, then from Day 1, then from each event, but after the visit counted from."""
    chains = {key: _chain(visit, visits) for key, visit in visits.items()}
    ranks = {DAY_ONE: 1} | {
        event.key: 1 if event.marks == "day_one" else rank for rank, event in enumerate(events, start=2)
    }

    def place(chain: list[Visit]) -> tuple[int, int]:
        return ranks.get(chain[0].due.anchor, 0), sum(each.due.usual_days for each in chain)

    return list({each.key: each for chain in sorted(chains.values(), key=place) for each in chain}.values())


def _chain(visit: Visit, visits: Mapping[str, Visit]) -> list[Visit]:
    chain = [visit]
    while anchor := visits.get(chain[0].due.anchor):
        if anchor in chain:
            raise Refused(f"“{anchor.name}” and “{chain[0].name}” cannot count from each other.")
        chain.insert(0, anchor)
    return chain


def without_part(protocol: Protocol, section: Section, key: str) -> Protocol:
    if section in ("visits", "events"):
        users = [each.name for each in protocol.visits if each.due.anchor == key]
        users += [each.name for each in protocol.diaries if key in (each.first.anchor, each.last.anchor)]
        users += [each.name for each in protocol.repeats if each.first.anchor == key]
        if users:
            noun = section.removesuffix("s")
            raise Refused(f"Change or remove what counts from this {noun} first: {', '.join(users)}.")
    left = tuple(part for part in parts_of(protocol, section).values() if part.key != key)
    protocol = protocol.model_copy(update={section: left})
    # A visit and a diary period may share a key, and an event then spares whichever is left.
    keys = {part.key for part in scheduled_parts(protocol)}
    events = [
        event.model_copy(update={"spares": tuple(each for each in event.spares if each in keys)})
        for event in protocol.events
    ]
    return with_values(protocol, events=events)


def cohort_key(name: str) -> str:
    """A cohort is known by its name, which may hold anything that an address cannot."""
    return sha256(name.encode()).hexdigest()[:12]


def with_cohort(protocol: Protocol, name: str, *, instead_of: str = "") -> Protocol:
    """Add a cohort, or rename one wherever the protocol names it."""
    if instead_of not in protocol.cohorts:
        return with_values(protocol, cohorts=(*protocol.cohorts, name))

    def renamed(cohorts: Sequence[str]) -> tuple[str, ...]:
        return tuple(name if each == instead_of else each for each in cohorts)

    parts = {
        section: [
            each.model_copy(update={"cohorts": renamed(each.cohorts)}) for each in getattr(protocol, section)
        ]
        for section in ("visits", "diaries", "repeats")
    }
    return with_values(protocol, cohorts=renamed(protocol.cohorts), **parts)


def _without_cohort(protocol: Protocol, key: str) -> Protocol:
    """A part that lost its only cohort would be for everyone, so the manager decides about each first."""
    if users := [part.name for part in scheduled_parts(protocol) if key in map(cohort_key, part.cohorts)]:
        raise Refused(f"Change or remove what is limited to this cohort first: {', '.join(users)}.")
    return with_values(protocol, cohorts=[each for each in protocol.cohorts if cohort_key(each) != key])


def with_entry_rule(protocol: Protocol, rule: EntryRule, *, instead_of: str = "") -> Protocol:
    """Add `rule`, or put it in the place of the one whose key is `instead_of`."""
    rules = [rule if each.key == instead_of else each for each in protocol.entry_rules]
    replaced = any(each.key == instead_of for each in protocol.entry_rules)
    return with_values(protocol, entry_rules=rules if replaced else [*rules, rule])


def without_item(protocol: Protocol, section: Listed, key: str) -> Protocol:
    if section == "cohorts":
        return _without_cohort(protocol, key)
    if section == "entry_rules":
        return with_values(protocol, entry_rules=[each for each in protocol.entry_rules if each.key != key])
    return without_part(protocol, section, key)


def with_alerts(protocol: Protocol, definition: Definition, rules: Sequence[AlertRule]) -> Protocol:
    own = None if tuple(rules) == definition.alerts else tuple(rules)
    return with_values(protocol, alerts=_set(protocol.alerts, definition.id, own))


def with_thresholds(
    protocol: Protocol, instrument: str, thresholds: Mapping[str, float], least_gap_days: int | None
) -> Protocol:
    return with_values(
        protocol,
        thresholds=_set(protocol.thresholds, instrument, dict(thresholds) or None),
        least_gap_days=_set(protocol.least_gap_days, instrument, least_gap_days),
    )


def with_rules_only_for(protocol: Protocol, instruments: Collection[str]) -> Protocol:
    kept = {
        name: {form: rule for form, rule in getattr(protocol, name).items() if form in instruments}
        for name in ("thresholds", "least_gap_days", "alerts")
    }
    entry_rules = [rule for rule in protocol.entry_rules if rule.instrument in instruments]
    return with_values(protocol, entry_rules=entry_rules, **kept)


def _set(rules: Mapping[str, object], instrument: str, rule: object) -> dict[str, object]:
    return {form: each for form, each in {**rules, instrument: rule}.items() if each is not None}
