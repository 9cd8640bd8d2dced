"""SAS transport files, version 5.

Written here because pyreadstat needs every row in memory, and takes a column's type from its values.
"""

import math
import struct
from collections.abc import Callable
from datetime import UTC, date, datetime
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from epro.exports.cdisc.dataset import CARD_BYTES, NUMBER_BYTES, Dataset, Variable
from epro.exports.cdisc.text import LONGEST_LABEL, LONGEST_NAME

_DESCRIPTION = struct.Struct(">hhhh8s40s8shhh2x8shhl52x")
_MISSING = b".".ljust(NUMBER_BYTES, b"\0")
_SAS_EPOCH = date(1960, 1, 1)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def write_xpt(dataset: Dataset, path: Path, moment: datetime) -> None:
    lengths = dataset.lengths
    encoders = [_encoder(each, lengths[each.name]) for each in dataset.layout.variables]
    with path.open("xb") as stream:
        stream.write(_head(dataset, moment.astimezone(UTC)))
        for rows in dataset.batches():
            columns = map(map, encoders, zip(*rows, strict=True))
            stream.writelines(map(b"".join, zip(*columns, strict=True)))
        stream.write(b" " * (-stream.tell() % CARD_BYTES))


def _encoder(variable: Variable, length: int) -> Callable[[Any], bytes]:
    encode: Callable[[Any], bytes] = partial(_text, length=length)
    if variable.numeric:
        encode = _day if variable.kind == "day" else _number
    return lru_cache(maxsize=4096)(encode)


def _text(text: str, length: int) -> bytes:
    if len(text) > length:
        raise ValueError(f"{len(text)} characters do not fit in {length}")
    return text.encode("ascii").ljust(length)


def _day(on: date | None) -> bytes:
    return _number((on - _SAS_EPOCH).days if on else None)


def _number(value: float | None) -> bytes:
    """IBM floating point: a sign, a power of 16 and a 56-bit fraction, which holds a double exactly."""
    if value is None:
        return _MISSING
    if value == 0:
        return bytes(NUMBER_BYTES)
    fraction, twos = math.frexp(abs(value))
    sixteens = math.ceil(twos / 4)
    digits = int(math.ldexp(fraction, 56 + twos - 4 * sixteens))
    return bytes([(128 if value < 0 else 0) + 64 + sixteens]) + digits.to_bytes(7)


def _header(name: str, numbers: str = "") -> bytes:
    return _text(f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{numbers:0<30}", CARD_BYTES)


def _head(dataset: Dataset, moment: datetime) -> bytes:
    layout, lengths = dataset.layout, dataset.lengths
    stamp = f"{moment:%d}{_MONTHS[moment.month - 1]}{moment:%y:%H:%M:%S}"
    made = f"{'9.4':8}{'epro':32}{stamp}"
    descriptions, position = b"", 0
    for number, variable in enumerate(layout.variables, 1):
        descriptions += _description(variable, number, lengths[variable.name], position)
        position += lengths[variable.name]
    return b"".join(
        [
            _header("LIBRARY"),
            _text(f"SAS     SAS     SASLIB  {made}", CARD_BYTES),
            _text(stamp, CARD_BYTES),
            _header("MEMBER", f"{160:020}{_DESCRIPTION.size:010}"),
            _header("DSCRPTR"),
            _text(f"SAS     {layout.name:8}SASDATA {made}", CARD_BYTES),
            _text(f"{stamp:32}{layout.label}", CARD_BYTES),
            _header("NAMESTR", f"{len(layout.variables):010}"),
            descriptions + b" " * (-len(descriptions) % CARD_BYTES),
            _header("OBS"),
        ]
    )


def _description(variable: Variable, number: int, length: int, position: int) -> bytes:
    shown_as, width = ("DATE", 9) if variable.kind == "day" else ("", 0)
    return _DESCRIPTION.pack(
        *(1 if variable.numeric else 2, 0, length, number),
        *(_text(variable.name, LONGEST_NAME), _text(variable.label, LONGEST_LABEL)),
        *(_text(shown_as, LONGEST_NAME), width, 0, 0),
        *(_text("", LONGEST_NAME), 0, 0, position),
    )
