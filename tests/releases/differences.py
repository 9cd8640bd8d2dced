"""Where an export no longer holds what a release put in it. Additions are allowed, and nothing else."""

import re

from tests.releases.export_files import Table

# The tables that gain rows as a product gains features. An extra row in any other would be wrong data.
_MAY_GAIN_ROWS = re.compile(r"/(audit.trail|codebook|variables|suppqs)\b", re.IGNORECASE)


def differences(was, now, place):
    if isinstance(was, Table) and isinstance(now, Table):
        yield from _in_table(was, now, place)
    elif isinstance(was, dict) and isinstance(now, dict):
        for key, value in was.items():
            inner = f"{place} {key}".lstrip()
            yield from differences(value, now[key], inner) if key in now else [f"{inner} is gone"]
    elif isinstance(was, list) and isinstance(now, list):
        yield from _in_list(was, now, place)
    elif was != now or isinstance(was, bool) != isinstance(now, bool):
        yield f"{place} was {was!r:.200} and is {now!r:.200}"


def _in_table(was, now, place):
    yield from (f"{place} has lost the column {name}" for name in was.columns if name not in now.columns)
    kept = [name for name in was.columns if name in now.columns]
    if kept != [name for name in now.columns if name in kept]:
        yield f"{place} has its columns in another order"
    yield from differences(was.about, now.about, place)
    if len(now.rows) > len(was.rows) and not _MAY_GAIN_ROWS.search(place):
        yield f"{place} had {len(was.rows)} rows and has {len(now.rows)}"
    yield from _in_list([{name: row[name] for name in kept} for row in was.rows], now.rows, f"{place} row")


def _in_list(was, now, place):
    """Each stored item must be found in its order, with any new ones between."""
    added, start = len(now) - len(was), 0
    if added < 0:
        yield f"{place}: there were {len(was)} and there are {len(now)}"
        return
    for index, item in enumerate(was):
        found = _best_match(item, now, range(start, index + added + 1))
        yield from differences(item, now[found], f"{place} {index + 1}")
        start = found + 1


def _best_match(item, now, positions):
    if len(positions) == 1:
        return positions[0]
    for position in positions:
        if not any(differences(item, now[position], "")):
            return position
    return min(positions, key=lambda position: len(list(differences(item, now[position], ""))))
