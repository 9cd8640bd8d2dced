"""Remembering the diary as it was before an amendment, so that finished weeks can stay as they were."""

from datetime import date

from epro.schedule.protocol import Protocol, Superseded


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
