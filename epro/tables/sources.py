"""Open a path or an upload as bytes that can be read more than once."""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from epro.errors import Refused
from epro.tables.limits import MAX_FILE_BYTES, MEGABYTE

Source = str | os.PathLike[str] | IO[bytes]

_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a compressed (.gz) file",
}


class UnclearSheet(Refused):
    """The workbook's sheet has to be stated."""


@contextmanager
def open_source(source: Source) -> Iterator[IO[bytes]]:
    """A seekable stream within the size limit. A file object that was passed in is left open."""
    with ExitStack() as cleanup:
        if isinstance(source, str | os.PathLike):
            try:
                source = cleanup.enter_context(open(source, "rb"))
            except OSError as error:
                raise Refused(f"{error.filename} cannot be read: {error.strerror}.") from None
        if not source.seekable():
            copy = cleanup.enter_context(tempfile.TemporaryFile())
            while copy.tell() <= MAX_FILE_BYTES and (chunk := source.read(MEGABYTE)):
                copy.write(chunk)
            source = copy
        source.seek(0, io.SEEK_END)
        if source.tell() > MAX_FILE_BYTES:
            raise Refused(f"The file is over the limit of {MAX_FILE_BYTES // MEGABYTE} MB. Split it.")
        yield source


def is_workbook(stream: IO[bytes]) -> bool:
    """Tell xlsx from text by content, since names mislead. Refuses formats known to be neither."""
    stream.seek(0)
    start = stream.read(8)
    for signature, description in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise Refused(f"This is {description}. Save the table as CSV or as plain xlsx.")
    return start.startswith(_ZIP)
