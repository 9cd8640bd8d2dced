"""The backup file: a zip with a manifest, generated keys, and one file of JSON lines for each table."""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from pydantic import ValidationError

import epro
from epro.backups.manifest import FORMAT, Heading, Manifest
from epro.errors import Refused

Rows = Sequence[Sequence[Any]]

MANIFEST = "manifest.json"
MEGABYTE = 2**20
LONGEST_ROW = 64 * MEGABYTE
_LONGEST_NOTE = 4 * MEGABYTE
# Real tables pack about tenfold, and deflate can reach a thousandfold.
_TIGHTEST_PACKING = 200
# zipfile raises RuntimeError for a password, and the others for broken headers.
_ZIP_FAULTS = (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError, OSError)
# str() spells dates and times as Django stores them in SQLite, which compares them as text.
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=str).encode


class Writer:
    def __init__(self, file: ZipFile) -> None:
        self._file = file

    def add_table(self, name: str, batches: Iterable[Rows]) -> tuple[int, str]:
        """Returns the number of rows and their checksum."""
        count, digest = 0, hashlib.sha256()
        with self._file.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
            for rows in batches:
                data = "\n".join(map(_encode, rows)).encode() + b"\n"
                if len(data) > LONGEST_ROW and max(map(len, data.split(b"\n"))) > LONGEST_ROW:
                    raise Refused(f"A row of {name} is too long to be restored, so no backup was made.")
                member.write(data)
                digest.update(data)
                count += len(rows)
        return count, digest.hexdigest()

    def add_key(self, name: str, key: str) -> None:
        self._file.writestr(f"keys/{name}", key)

    def add_manifest(self, manifest: Manifest) -> None:
        self._file.writestr(MANIFEST, manifest.model_dump_json(indent=1))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears whole or not at all, and only its owner can read it."""
    _refuse_existing(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".backup-", suffix=".partial")
        try:
            with open(descriptor, "wb") as stream:
                with ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as file:
                    yield Writer(file)
                stream.flush()
                os.fsync(descriptor)
            _publish(Path(name), path)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise Refused(f"{path} cannot be written: {error.strerror or error}.") from None


def _refuse_existing(path: Path) -> None:
    if path.is_dir():
        raise Refused(f"{path} is a folder. Name a new file, such as {path / 'epro.zip'}.")
    if os.path.lexists(path):
        raise Refused(f"{path} exists already, and a backup never replaces a file. Choose another name.")


def _publish(draft: Path, path: Path) -> None:
    try:
        # Unlike a rename, a link fails if the name was taken in the meantime.
        os.link(draft, path)
    except OSError:
        _refuse_existing(path)
        draft.rename(path)  # Some network and removable drives have no links.
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Reader:
    def __init__(self, path: Path, file: ZipFile) -> None:
        self.path, self._file = path, file
        self.manifest = self._manifest()
        # Names have no checksum, and a key under a garbled one would pass for a key that was left out.
        expected = {MANIFEST, *(f"keys/{name}" for name in self.manifest.key_fingerprints)}
        if any(name not in expected and not name.startswith("tables/") for name in file.namelist()):
            raise self.damaged("it holds a file that its manifest does not list")

    def damaged(self, cause: str) -> Refused:
        return Refused(f"{self.path} is damaged: {cause}. Nothing was restored.")

    def too_new(self, version: str, detail: str) -> Refused:
        return Refused(
            f"{self.path} was made by a newer release (epro {version}, with {detail}), and this is "
            f"epro {epro.__version__}. Upgrade, then restore it."
        )

    def check_tables(self) -> None:
        for name, table in self.manifest.tables.items():
            count, digest = 0, hashlib.sha256()
            for lines in self._lines(name):
                digest.update(lines)
                count += lines.count(b"\n")
            if (count, digest.hexdigest()) != (table.rows, table.sha256):
                raise self.damaged(f"{name} does not match its checksum")

    def batches(self, name: str) -> Iterator[Rows]:
        width = len(self.manifest.tables[name].columns)
        for lines in self._lines(name):
            try:
                rows = json.loads(b"[" + lines[:-1].replace(b"\n", b",") + b"]")
            except (ValueError, RecursionError):
                raise self.damaged(f"{name} is not JSON") from None
            if not all(type(row) is list and len(row) == width for row in rows):
                raise self.damaged(f"a row of {name} does not have {width} values")
            yield rows

    def key(self, name: str) -> str | None:
        member = f"keys/{name}"
        return self._note(member).decode(errors="replace") if member in self._file.namelist() else None

    def _manifest(self) -> Manifest:
        text = self._note(MANIFEST) if MANIFEST in self._file.namelist() else b""
        try:
            heading = Heading.model_validate_json(text)
        except ValidationError:
            raise Refused(f"{self.path} is a zip file, but not one made by `epro backup`.") from None
        if heading.format > FORMAT:
            raise self.too_new(heading.version, f"backup format {heading.format}")
        try:
            return Manifest.model_validate_json(text)
        except ValidationError as error:
            place = ".".join(map(str, error.errors()[0]["loc"]))
            raise self.damaged(f"its manifest has no valid {place}") from None

    def _note(self, member: str) -> bytes:
        if self._entry(member).file_size > _LONGEST_NOTE:
            raise self.damaged(f"{member} unpacks to an impossible size")
        return b"".join(self._pieces(member))

    def _lines(self, name: str) -> Iterator[bytes]:
        """Whole lines, about a megabyte at a time."""
        rest = bytearray()
        for piece in self._pieces(f"tables/{name}.jsonl"):
            end = piece.rfind(b"\n") + 1
            if end:
                yield bytes(rest) + piece[:end]
                rest.clear()
            rest += piece[end:]
            if len(rest) > LONGEST_ROW:
                raise self.damaged(f"a row of {name} is impossibly long")
        if rest:
            raise self.damaged(f"{name} ends in the middle of a row")

    def _entry(self, member: str) -> ZipInfo:
        try:
            entry = self._file.getinfo(member)
        except KeyError:
            raise self.damaged(f"{member} is missing") from None
        # zipfile unpacks the other methods with no bound on memory.
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise self.damaged(f"{member} is not packed with deflate")
        if entry.file_size > max(LONGEST_ROW, entry.compress_size * _TIGHTEST_PACKING):
            raise self.damaged(f"{member} unpacks to an impossible size")
        return entry

    def _pieces(self, member: str) -> Iterator[bytes]:
        entry = self._entry(member)
        try:
            with self._file.open(entry) as stream:
                while piece := stream.read(MEGABYTE):
                    yield piece
        except _ZIP_FAULTS:
            raise self.damaged(f"{member} cannot be unpacked") from None


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    if not path.is_file():
        raise Refused(f"{path} is not an ordinary file." if path.exists() else f"There is no file {path}.")
    with path.open("rb") as stream:
        if not (start := stream.read(2)):
            raise Refused(f"{path} is empty.")
        if start != b"PK":
            raise Refused(f"{path} is not a file made by `epro backup`.")
        try:
            file = ZipFile(stream)
        except _ZIP_FAULTS:
            raise Refused(f"{path} is damaged or cut short. Nothing was restored.") from None
        with file:
            yield Reader(path, file)
