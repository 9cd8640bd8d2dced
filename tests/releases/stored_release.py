"""One folder under stored/, and where each thing lies in it."""

import io
import json
import tarfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_STORED, ZipFile

STORED = Path(__file__).with_name("stored")


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def name(self):
        return self.folder.name

    @property
    def backup(self):
        return self.folder / "backup.zip"

    @property
    def facts(self):
        """The keys, and what users hold that no backup does: links, passwords, tokens and so on."""
        return self._read("facts.json")

    @property
    def now(self):
        """When the backup was taken and the exports were made."""
        return datetime.fromisoformat(self.facts["now"])

    def snapshot(self, part):
        return self._read(f"snapshot/{part}.json")

    def exports(self):
        """The bytes of each file, by a name such as `csv/answers.csv`."""
        with tarfile.open(self.folder / "exports.tar.xz") as archive:
            return {each.name: archive.extractfile(each).read() for each in archive}

    def write_facts(self, facts):
        self._write("facts.json", facts)

    def write_snapshot(self, part, content):
        self._write(f"snapshot/{part}.json", content)

    def write_exports(self, folder):
        """As one archive, because they repeat each other: megabytes of files pack into a few hundred kB."""
        with tarfile.open(self.folder / "exports.tar.xz", "w:xz") as archive:
            for file in sorted(folder.glob("*/*")):
                content = _uncompressed(file) if file.suffix == ".xlsx" else file.read_bytes()
                # Made here, so that it carries no owner or time from this machine.
                member = tarfile.TarInfo(file.relative_to(folder).as_posix())
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))

    def _read(self, name):
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def _write(self, name, content):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def _uncompressed(workbook):
    """The same workbook. Its own compression would keep the archive's far better one from working."""
    stream = io.BytesIO()
    with ZipFile(workbook) as packed, ZipFile(stream, "w") as loose:
        for member in packed.infolist():
            loose.writestr(member, packed.read(member), ZIP_STORED)
    return stream.getvalue()


def stored_releases():
    return [Release(folder) for folder in sorted(STORED.glob("[!.]*")) if folder.is_dir()]
