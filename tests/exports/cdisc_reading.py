"""Reading the CDISC formats back, with readers that share no code with the writers."""

import json
from datetime import date

import jsonschema
import pandas as pd
import pyreadstat
from lxml import etree
from odmlib.dataset_json_1_1.model import DatasetJSON
from odmlib.define_loader import XMLDefineLoader
from odmlib.loader import ODMLoader
from odmlib.odm_parser import ODMSchemaValidator
from odmlib.oid_generator import create_oid_checker

from epro.audit.actors import SYSTEM
from epro.exports.running import export_to_folder

DEF = "http://www.cdisc.org/ns/def/v2.1"
NAMESPACES = {"o": "http://www.cdisc.org/ns/odm/v1.3", "def": DEF}
# pandas reads a transport file's 0 as the smallest number that the format has.
PANDAS_ZERO = 16.0**-65
TEXT, COUNT = {"type": "string"}, {"type": "integer", "minimum": 1}


def closed(required, **optional):
    fields = {"required": list(required), "properties": required | optional}
    return {"type": "object", "additionalProperties": False, **fields}


# Dataset-JSON 1.1's rules, for the attributes that we write.
COLUMN = closed(
    dict.fromkeys(["itemOID", "name", "label"], TEXT)
    | {"dataType": {"enum": ["string", "integer", "float", "date", "datetime"]}},
    targetDataType={"enum": ["integer", "decimal"]},
    length=COUNT,
    keySequence=COUNT,
    displayFormat=TEXT,
)
SCHEMA = closed(
    dict.fromkeys(["itemGroupOID", "name", "label"], TEXT)
    | {
        "datasetJSONCreationDateTime": {"pattern": r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(Z|[+-]\d\d:\d\d)?$"},
        "datasetJSONVersion": {"const": "1.1.0"},
        "records": {"type": "integer", "minimum": 0},
        "columns": {"type": "array", "items": COLUMN},
    },
    **dict.fromkeys(["fileOID", "studyOID", "metaDataVersionOID", "metaDataRef"], TEXT),
    sourceSystem=closed({"name": TEXT, "version": TEXT}),
    rows={"type": "array", "items": {"type": "array"}},
)
TYPES = {"integer": {int, type(None)}, "float": {int, float, type(None)}}


class Table(list):
    def pick(self, columns, /, **where):
        rows = [row for row in self if all(row[name] == value for name, value in where.items())]
        picked = [tuple(row[name] for name in columns.split()) for row in rows]
        return picked if " " in columns else [value for (value,) in picked]


def export_as(format_name, study, folder, now, actor=SYSTEM, **more):
    """Each dataset by name, after checking that its files agree with each other and the manifest."""
    manifest = export_to_folder(
        actor=actor, now=now, study=study, format_name=format_name, folder=folder, **more
    )
    counts = {each["name"]: each["rows"] for each in manifest["files"]}
    assert {path.name for path in folder.iterdir()} == {*counts, "manifest.json"}
    tables = {path.stem: read_dataset(path) for path in folder.glob("*.xpt")}
    for name, table in tables.items():
        assert counts[f"{name}.xpt"] == counts[f"{name}.json"] == len(table)
    return tables


def read_dataset(xpt):
    document = json.loads(xpt.with_suffix(".json").read_text())
    jsonschema.validate(document, SCHEMA)
    columns, rows = document["columns"], document["rows"]
    names = [each["name"] for each in columns]
    assert DatasetJSON.from_dict(document).column_names == names
    assert document["records"] == len(rows)
    for row in rows:
        for column, value in zip(columns, row, strict=True):
            assert type(value) in TYPES.get(column["dataType"], {str})
            assert "length" not in column or len(value) <= column["length"] <= 200

    assert xpt.read_bytes().startswith(b"HEADER RECORD*******LIBRARY HEADER")
    frame, about = pyreadstat.read_xport(xpt, encoding="ascii")
    assert (about.table_name, about.file_label) == (document["name"], document["label"])
    assert about.column_names_to_labels == {each["name"]: each["label"] for each in columns}
    for column in columns:
        numeric = column["dataType"] in TYPES or "targetDataType" in column
        assert about.readstat_variable_types[column["name"]] == ("double" if numeric else "string")
    assert cells(frame) == rows
    if rows:
        frame = pd.read_sas(xpt, format="xport", encoding="ascii").replace(PANDAS_ZERO, 0)
        if "ADT" in frame:
            frame["ADT"] = pd.to_datetime(frame["ADT"], unit="D", origin="1960-01-01").dt.date
        assert cells(frame) == rows
    return Table(dict(zip(names, row, strict=True)) for row in rows)


def cells(frame):
    return [
        [None if pd.isna(value) else value.isoformat() if isinstance(value, date) else value for value in row]
        for row in frame.itertuples(index=False)
    ]


def read_define(folder, tables):
    """An XPath search of define.xml, after checking it by the XSD, by its OIDs and against the data."""
    path = str(folder / "define.xml")
    ODMSchemaValidator(standard="define", version="2.1").validate_file(path)
    loader = ODMLoader(XMLDefineLoader(model_package="define_2_1", ns_uri=DEF))
    loader.open_odm_document(path)
    checker = create_oid_checker("define_2_1")
    loader.root().verify_oids(checker)
    assert not checker.check_unreferenced_oids()
    tree = etree.parse(path)

    def find(query):
        return tree.xpath(query, namespaces=NAMESPACES)

    def check(oid, values):
        (item,) = find(f"//o:ItemDef[@OID='{oid}']")
        if item.get("DataType") == "text":
            assert all(len(value) <= int(item.get("Length")) for value in values), oid
        for codes in find(f"//o:ItemDef[@OID='{oid}']/o:CodeListRef/@CodeListOID"):
            assert set(values) - {""} <= set(find(f"//o:CodeList[@OID='{codes}']/*/@CodedValue")), oid

    assert sorted(find("//o:ItemGroupDef/@Name")) == sorted(map(str.upper, tables))
    for name, table in tables.items():
        columns = json.loads((folder / f"{name}.json").read_text())["columns"]
        references = f"//o:ItemGroupDef[@Name='{name.upper()}']/o:ItemRef"
        assert find(f"{references}/@ItemOID") == [each["itemOID"] for each in columns]
        for column in columns:
            check(column["itemOID"], table.pick(column["name"]))
        keys = table.pick(" ".join(each["name"] for each in columns if "keySequence" in each))
        assert len(set(keys)) == len(keys)
        for oid in find(f"{references}[@Mandatory='Yes']/@ItemOID"):
            assert all(table.pick(oid.rpartition(".")[2])), oid
    for code in set(tables["qs"].pick("QSTESTCD")):
        for variable in ("QSORRES", "QSSTRESC"):
            check(f"IT.QS.{variable}.{code}", tables["qs"].pick(variable, QSTESTCD=code))
    return find
