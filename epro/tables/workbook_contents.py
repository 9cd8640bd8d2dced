"""What a workbook holds beside its cells: the list of sheets, shared text, and number formats."""

import posixpath
import re
from datetime import datetime, time
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape

from epro.tables import limits
from epro.tables.values import Percentage
from epro.tables.workbook_archive import Archive, Attributes, Part, refuse_long_text, refuse_size
from epro.tables.writing import as_text

_ZERO_PADDED = re.compile(r"00+")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
# Excel allows no longer one, and telling a date's format from others takes time by the square.
_LONGEST_FORMAT = 255


class SheetEntry(NamedTuple):
    part: str
    visible: bool


class _Format(NamedTuple):
    date: bool
    duration: bool
    digits: int
    percent: bool


class Contents:
    def __init__(self, archive: Archive) -> None:
        path = _links_of(archive, "").by_kind.get("officeDocument", "xl/workbook.xml")
        links, book, strings, styles = _links_of(archive, path), _Book(), _Strings(archive), _Styles()
        archive.read(path, book)
        for kind, part in (("sharedStrings", strings), ("styles", styles)):
            if (name := links.by_kind.get(kind, f"xl/{kind}.xml")) in archive:
                archive.read(name, part)
        self.sheets = {
            title: SheetEntry(links.worksheets[link], visible)
            for title, link, visible in book.sheets
            if link in links.worksheets and links.worksheets[link] in archive
        }
        self.strings = strings.texts
        self._epoch = book.epoch
        self._formats = styles.telling_formats()

    def number(self, written: str, style: str) -> str:
        """A number as its format shows it, where that changes its meaning: a date, or a code like 007."""
        shown = self._formats.get(style)
        if not shown and written.isdecimal() and (written[0] != "0" or written == "0"):
            return written
        value = int(written) if written.lstrip("+-").isdecimal() else float(written)
        if shown and shown.date:
            try:
                return moment_text(from_excel(value, self._epoch, timedelta=shown.duration))
            except (OverflowError, ValueError):
                return "#VALUE!"
        if shown and shown.percent:
            return Percentage(as_text(value))
        return str(value).zfill(shown.digits) if shown and isinstance(value, int) else as_text(value)


def moment_text(value: object) -> str:
    return as_text(value.date() if isinstance(value, datetime) and value.time() == time.min else value)


def plain_text(text: str) -> str:
    """Without the file format's escapes for control characters."""
    return unescape(text).encode(errors="replace").decode() if "_x" in text else text


class Texts(Part):
    """A part with texts that may come in runs of different fonts."""

    def __init__(self) -> None:
        super().__init__()
        self.runs: list[str] = []
        self._length = 0

    def keep_run(self) -> None:
        # Japanese text carries its pronunciation, which is no part of it.
        if self.path[-1] != "rPh":
            self.runs.append(run := "".join(self.text))
            self._length += len(run)
            if self._length > limits.MAX_CELL_CHARACTERS:
                refuse_long_text()

    def take_text(self) -> str:
        text = plain_text("".join(self.runs))
        self.runs, self._length = [], 0
        return text


class _Strings(Texts):
    def __init__(self, archive: Archive) -> None:
        super().__init__()
        self.texts: list[str] = []
        self._archive = archive

    def closed(self, name: str) -> None:
        if name == "t":
            self.keep_run()
        elif name == "si":
            self.texts.append(text := self.take_text() if self.runs else "")
            if text:
                self._archive.spend(characters=len(text))


class _Links(Part):
    def __init__(self, folder: str) -> None:
        super().__init__()
        self.by_kind: dict[str, str] = {}
        self.worksheets: dict[str, str] = {}
        self._folder = folder

    def opened(self, name: str, attributes: Attributes) -> None:
        if name == "Relationship":
            kind = attributes["Type"].rpartition("/")[2]
            target = posixpath.normpath(posixpath.join(self._folder, attributes["Target"])).lstrip("/")
            self.by_kind[kind] = target
            if kind == "worksheet":
                self.worksheets[attributes["Id"]] = target


def _links_of(archive: Archive, path: str) -> _Links:
    folder, name = posixpath.split(path)
    links = _Links(folder)
    if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) in archive:
        archive.read(listing, links)
    return links


class _Book(Part):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[tuple[str, str, bool]] = []
        self.epoch = WINDOWS_EPOCH

    def opened(self, name: str, attributes: Attributes) -> None:
        if name == "workbookPr" and attributes.get("date1904") in ("1", "true"):
            self.epoch = MAC_EPOCH
        elif name == "sheet" and self.path[-2] == "sheets":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            self.sheets.append((attributes["name"], link, attributes.get("state", "visible") == "visible"))
            if len(self.sheets) > limits.MAX_SHEETS:
                refuse_size(f"has more than {limits.MAX_SHEETS:,} sheets")


class _Styles(Part):
    def __init__(self) -> None:
        super().__init__()
        self._codes = dict(BUILTIN_FORMATS)
        self._code_of_style: list[int] = []

    def opened(self, name: str, attributes: Attributes) -> None:
        if name == "xf" and self.path[-2] == "cellXfs":
            self._code_of_style.append(int(attributes.get("numFmtId", 0)))
        elif name == "numFmt" and self.path[-2] == "numFmts":
            self._codes[int(attributes["numFmtId"])] = attributes["formatCode"][:_LONGEST_FORMAT]
        if max(len(self._codes), len(self._code_of_style)) > limits.MAX_STYLES:
            refuse_size("has too many styles")

    def telling_formats(self) -> dict[str, _Format]:
        """By style, as cells name it. Formats that change only a number's looks are left out."""
        formats = (_format(self._codes.get(code, "")) for code in self._code_of_style)
        return {
            str(style): each for style, each in enumerate(formats) if each.date or each.digits or each.percent
        }


@lru_cache(maxsize=1024)
def _format(code: str) -> _Format:
    digits = len(code) if _ZERO_PADDED.fullmatch(code) else 0
    return _Format(is_date_format(code), is_timedelta_format(code), digits, "%" in _LITERAL.sub("", code))
