"""The `odm` format: CDISC ODM 1.3.2, transactional, in one file."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from epro import __version__
from epro.exports.odm import names
from epro.exports.odm.admin import Admin
from epro.exports.odm.elements import Element, add, serialised, start_tag
from epro.exports.odm.history import History
from epro.exports.odm.metadata import study_element
from epro.exports.odm.transactions import Transactions
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope

FILE = "odm.xml"


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    """A row is an ItemData. The data waits on disk, because the users and events it names come before it."""
    admin, values = Admin(), 0
    used: dict[names.Event, set[str]] = {}
    with tempfile.TemporaryFile(dir=folder) as waiting, (folder / FILE).open("xb") as file:
        for record in records:
            transactions = Transactions(record.participant, used)
            History(scope, record, admin, transactions).tell()
            waiting.writelines(map(serialised, transactions.elements))
            values += transactions.values
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n' + start_tag(_root(scope)))
        file.write(serialised(study_element(scope, used)) + serialised(admin.element(scope)))
        data = add(
            None, "ClinicalData", StudyOID=names.study_oid(scope.study), MetaDataVersionOID=names.METADATA
        )
        file.write(start_tag(data))
        waiting.seek(0)
        shutil.copyfileobj(waiting, file)
        file.write(b"</ClinicalData>\n</ODM>\n")
    return {FILE: values}


def _root(scope: Scope) -> Element:
    return add(
        None,
        "ODM",
        xmlns="http://www.cdisc.org/ns/odm/v1.3",
        ODMVersion="1.3.2",
        FileType="Transactional",
        FileOID=f"{scope.study.code}.{scope.now.isoformat()}",
        CreationDateTime=scope.now.isoformat(),
        AsOfDateTime=scope.cut.isoformat(),
        SourceSystem="epro",
        SourceSystemVersion=__version__,
    )
