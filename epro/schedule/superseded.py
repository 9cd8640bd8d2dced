"""Keeping diary weeks as they were when an amendment redraws the diary."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from epro.schedule.protocol import Protocol, Superseded

if TYPE_CHECKING:
    from epro.schedule.weeks import Week


def redraws_diary(old: Protocol, new: Protocol) -> bool:
    if old.diaries != new.diaries:
        return True
    return bool(new.diaries) and {v.key: v.due for v in old.visits} != {v.key: v.due for v in new.visits}


def succeeding(old: Protocol, new: Protocol, on: date) -> Protocol:
    """`new`, remembering as much of `old` as its finished weeks need."""
    layout = [Superseded(on=on, visits=old.visits, diaries=old.diaries)] if redraws_diary(old, new) else []
    return new.model_copy(update={"superseded": (*old.superseded, *layout)})


def before_amendment(protocol: Protocol) -> Protocol:
    *older, last = protocol.superseded
    update = {"visits": last.visits, "diaries": last.diaries, "superseded": tuple(older)}
    return protocol.model_copy(update=update)


def keep_finished(old: "list[Week]", new: "list[Week]", on: date) -> "list[Week]":
    """The old weeks up to the amendment and the new ones after it. A running week that is dropped stays."""
    keys = {week.key for week in new}
    kept = {week.key: week for week in old if week.last <= on or (week.first <= on and week.key not in keys)}
    spans = {(week.first, week.last) for week in kept.values()}
    weeks = list(kept.values())
    for week in new:
        if (week.last <= on and not week.baseline) or (week.first, week.last) in spans:
            continue
        if week.key not in kept:
            weeks.append(week)
        elif week.first > kept[week.key].last:
            weeks.append(replace(week, key=f"{week.key}@{on}", label=f"{week.label} (amended)"))
    return weeks
