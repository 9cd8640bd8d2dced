"""A dataset as a transport file and as Dataset-JSON 1.1, which hold the same values."""

import json
from datetime import UTC, date
from pathlib import Path

from epro import __version__
from epro.exports.cdisc.dataset import Dataset, Variable
from epro.exports.cdisc.xpt import write_xpt
from epro.exports.scope import Scope

_JSON_TYPES = {"text": "string", "durationDatetime": "string", "day": "date"}


def write_files(scope: Scope, dataset: Dataset, folder: Path, *, define: str = "") -> dict[str, int]:
    """`define` names the Define-XML file that describes the dataset, if there is one."""
    xpt, as_json = (f"{dataset.layout.name.lower()}.{ending}" for ending in ("xpt", "json"))
    write_xpt(dataset, folder / xpt, scope.cut)
    _write_json(scope, dataset, folder / as_json, define)
    return {xpt: dataset.count, as_json: dataset.count}


def stamp(scope: Scope) -> str:
    """The data cut, so that repeating an export repeats its bytes."""
    return scope.cut.astimezone(UTC).isoformat(timespec="seconds")


def study_oid(scope: Scope) -> str:
    return f"STUDY.{scope.study.code}"


def metadata_oid(scope: Scope) -> str:
    return f"MDV.{scope.study.code}.SDTMIG.3.4"


def _write_json(scope: Scope, dataset: Dataset, path: Path, define: str) -> None:
    layout = dataset.layout
    head = {
        "datasetJSONCreationDateTime": stamp(scope),
        "datasetJSONVersion": "1.1.0",
        "fileOID": f"{scope.study.code}.{layout.name}.{stamp(scope)}",
        "sourceSystem": {"name": "epro", "version": __version__},
        "studyOID": study_oid(scope),
        **({"metaDataVersionOID": metadata_oid(scope), "metaDataRef": define} if define else {}),
        "itemGroupOID": layout.oid,
        "records": dataset.count,
        "name": layout.name,
        "label": layout.label,
        "columns": [_column(dataset, each) for each in layout.variables],
    }
    encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=date.isoformat).encode
    with path.open("x", encoding="ascii", newline="") as stream:
        stream.write(encode(head).removesuffix("}") + ',"rows":[')
        for number, rows in enumerate(dataset.batches()):
            stream.write((",\n" if number else "\n") + encode(rows)[1:-1])
        stream.write("]}\n")


def _column(dataset: Dataset, variable: Variable) -> dict[str, object]:
    column: dict[str, object] = {
        "itemOID": dataset.layout.oid_of(variable),
        "name": variable.name,
        "label": variable.label,
        "dataType": _JSON_TYPES.get(variable.kind, variable.kind),
    }
    if variable.kind == "day":
        column |= {"targetDataType": "integer", "displayFormat": "DATE9."}
    if variable.kind == "text":
        column["length"] = dataset.lengths[variable.name]
    if key := dataset.layout.key_number(variable):
        column["keySequence"] = key
    return column
