"""define.xml, by Define-XML 2.1."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from epro import __version__
from epro.exports.cdisc.dataset import Dataset, Variable
from epro.exports.cdisc.files import metadata_oid, stamp, study_oid
from epro.exports.scope import Scope
from epro.exports.sdtm.metadata import (
    NAMESPACES,
    STANDARD_LISTS,
    TERMINOLOGY,
    Element,
    Metadata,
    add,
    describe,
    put,
    qualified,
)
from epro.exports.sdtm.results import Result
from epro.exports.sdtm.value_levels import STAND_IN, qualifier_list, result_list

DEFINE = "define.xml"
_GUIDE = "STD.SDTMIG"


def write_define(
    scope: Scope,
    datasets: Sequence[Dataset],
    results: Sequence[Result],
    qualifiers: Mapping[str, tuple[str, str]],
    path: Path,
    subject_qualifiers: Mapping[str, tuple[str, str]] | None = None,
) -> None:
    root, version = _frame(scope)
    describer = _Describer(Metadata(version), results, qualifiers, subject_qualifiers or {})
    for dataset in datasets:
        describer.dataset(dataset)
    describer.metadata.put_in_order()
    path.write_bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _frame(scope: Scope) -> tuple[Element, Element]:
    code, name = scope.study.code, scope.study.name
    root = etree.Element(qualified("ODM"), nsmap=NAMESPACES)
    put(root, ODMVersion="1.3.2", FileType="Snapshot", FileOID=f"{code}.DEFINE.{stamp(scope)}")
    put(root, CreationDateTime=stamp(scope), SourceSystem="epro", SourceSystemVersion=__version__)
    put(root, def_Context="Other")
    study = add(root, "Study", OID=study_oid(scope))
    about = add(study, "GlobalVariables")
    add(about, "StudyName", code)
    add(about, "StudyDescription", f"{name} (synthetic data)" if scope.study.synthetic else name)
    add(about, "ProtocolName", code)
    version = add(study, "MetaDataVersion", OID=metadata_oid(scope), Name=f"{code} questionnaires")
    put(version, def_DefineVersion="2.1.0")
    standards = add(version, "def_Standards")
    add(standards, "def_Standard", OID=_GUIDE, Name="SDTMIG", Type="IG", Version="3.4", Status="Final")
    terminology = add(standards, "def_Standard", OID=TERMINOLOGY, Name="CDISC/NCI", Type="CT")
    put(terminology, PublishingSet="SDTM", Version="2025-03-25", Status="Final")
    return root, version


@dataclass(frozen=True)
class _Describer:
    metadata: Metadata
    results: Sequence[Result]
    qualifiers: Mapping[str, tuple[str, str]]
    subject_qualifiers: Mapping[str, tuple[str, str]]

    def dataset(self, dataset: Dataset) -> None:
        layout, file = dataset.layout, f"{dataset.layout.name.lower()}.xpt"
        remark = STAND_IN if layout.name == "QS" and "QSSTNDIN" in self.qualifiers else ""
        group = add(
            self.metadata.version,
            "ItemGroupDef",
            OID=layout.oid,
            Name=layout.name,
            Domain=layout.name.removeprefix("SUPP"),
            SASDatasetName=layout.name,
            Repeating="No" if layout.name == "DM" else "Yes",
            IsReferenceData="No",
            Purpose="Tabulation",
            def_Structure=layout.structure,
            def_StandardOID=_GUIDE,
            def_ArchiveLocationID=f"LF.{layout.name}",
            def_HasNoData="" if dataset.count else "Yes",
            def_CommentOID=self.metadata.comment(remark if dataset.count else "There are no records."),
        )
        describe(group, layout.label)
        for number, variable in enumerate(layout.variables, 1):
            derived = variable.origin == "Derived"
            add(
                group,
                "ItemRef",
                ItemOID=layout.oid_of(variable),
                OrderNumber=number,
                Mandatory="Yes" if variable.required else "No",
                KeySequence=layout.key_number(variable),
                MethodOID=derived and self.metadata.method(f"{layout.name}.{variable.name}", variable.note),
            )
            self._variable(dataset, variable)
        add(group, "def_Class", Name=layout.general_class)
        add(add(group, "def_leaf", ID=f"LF.{layout.name}", xlink_href=file), "def_title", file)

    def _variable(self, dataset: Dataset, variable: Variable) -> None:
        name, length = variable.name, dataset.lengths[variable.name]
        collector = "Investigator" if dataset.layout.name == "DM" else "Subject"
        item = self.metadata.item(
            dataset.layout.oid_of(variable),
            name,
            variable.label,
            kind=variable.kind,
            length=length,
            origin=variable.origin,
            source={"Collected": collector, "Protocol": "Sponsor"}.get(variable.origin, "Vendor"),
            code_list=self._code_list(dataset, name),
            comment="" if variable.origin == "Derived" else variable.note,
        )
        if name in ("QSORRES", "QSSTRESC") and self.results:
            add(item, "def_ValueListRef", ValueListOID=result_list(self.metadata, name, length, self.results))
        if name == "QVAL":
            parent = dataset.layout.name
            used = self.subject_qualifiers if parent == "SUPPDM" else self.qualifiers
            add(item, "def_ValueListRef", ValueListOID=qualifier_list(self.metadata, length, used, parent))

    def _code_list(self, dataset: Dataset, name: str) -> str:
        if name in STANDARD_LISTS:
            return self.metadata.standard_list(dataset.layout.name, name)
        decodes = dict.fromkeys(sorted(dataset.values.get(name, ())), "")
        if name == "QSTESTCD":
            decodes = {each.term.code: each.term.name for each in self.results}
        own = f"SUPPDM.{name}" if dataset.layout.name == "SUPPDM" else name
        return self.metadata.own_list(own, decodes, terms=True)
