"""Changing one part of a protocol. Each function returns a new, well-formed protocol or refuses."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError

from epro.errors import Refused
from epro.instruments.definition import AlertRule, Definition
from epro.schedule.protocol import DAY_ONE, ENROLMENT, DiaryPeriod, Protocol, Repeat, Visit

Section = Literal["visits", "diaries", "repeats"]
Part = Visit | DiaryPeriod | Repeat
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


def keys_in(protocol: Protocol) -> set[str]:
    parts: list[Part] = [*protocol.visits, *protocol.diaries, *protocol.repeats]
    return {part.key for part in parts} | {rule.key for rules in protocol.alerts.values() for rule in rules}


def new_key(name: str, taken: Collection[str]) -> str:
    stem = "_".join(re.findall(r"[a-z0-9]+", name.lower()))[:24]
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
        return with_values(protocol, visits=_in_order(visits))
    return with_values(protocol, **{section: list((parts | {part.key: part}).values())})


def _in_order(visits: Mapping[str, Visit]) -> list[Visit]:
    """By date, those from enrolment first, except that a visit follows the one that it counts from."""
    chains = {key: _chain(visit, visits) for key, visit in visits.items()}

    def place(chain: list[Visit]) -> tuple[bool, int]:
        return chain[0].due.anchor == DAY_ONE, sum(each.due.usual_days for each in chain)

    return list({each.key: each for chain in sorted(chains.values(), key=place) for each in chain}.values())


def _chain(visit: Visit, visits: Mapping[str, Visit]) -> list[Visit]:
    chain = [visit]
    while anchor := visits.get(chain[0].due.anchor):
        if anchor in chain:
            raise Refused(f"“{anchor.name}” and “{chain[0].name}” cannot count from each other.")
        chain.insert(0, anchor)
    return chain


def without_part(protocol: Protocol, section: Section, key: str) -> Protocol:
    if section == "visits":
        users = [each.name for each in protocol.visits if each.due.anchor == key]
        users += [each.name for each in protocol.diaries if key in (each.first.anchor, each.last.anchor)]
        users += [each.name for each in protocol.repeats if each.first.anchor == key]
        if users:
            raise Refused(f"Change or remove what counts from this visit first: {', '.join(users)}.")
    left = [part for part in parts_of(protocol, section).values() if part.key != key]
    return with_values(protocol, **{section: left})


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
    return with_values(protocol, **kept)


def _set(rules: Mapping[str, object], instrument: str, rule: object) -> dict[str, object]:
    return {form: each for form, each in {**rules, instrument: rule}.items() if each is not None}
