"""Value-level metadata: the results of each test, and the value of each qualifier."""

from collections.abc import Mapping, Sequence

from epro.exports.sdtm.metadata import Element, Metadata, add
from epro.exports.sdtm.results import Result

STAND_IN = (
    "Holds stand-in wording, which is not the licensed text. SUPPQS marks each such form with QSSTNDIN."
)
_TYPES = {"choice": "text", "text": "text", "number": "integer", "score": "float"}


def result_list(metadata: Metadata, variable: str, length: int, results: Sequence[Result]) -> str:
    """For QSORRES or QSSTRESC."""
    values = add(metadata.version, "def_ValueListDef", OID=f"VL.QS.{variable}")
    for result in results:
        code, scored = result.term.code, result.kind == "score"
        collected = variable == "QSORRES" and not scored
        options = dict.fromkeys(result.labels, "") if variable == "QSORRES" else result.decodes
        name = f"{variable}.{code}"
        metadata.item(
            f"IT.QS.{name}",
            variable,
            result.term.name,
            kind=_TYPES[result.kind],
            length=max(map(len, options), default=length),
            origin="Collected" if collected else "Derived",
            source="Subject" if collected else "Vendor",
            code_list=metadata.own_list(name, options, STAND_IN if result.stand_in else ""),
            comment="" if scored else result.note,
        )
        method = metadata.method(name, result.note) if scored else "" if collected else "MT.QS.QSSTRESC"
        _refer(values, f"IT.QS.{name}", metadata.condition("IT.QS.QSTESTCD", code), method)
    return f"VL.QS.{variable}"


def qualifier_list(
    metadata: Metadata, length: int, qualifiers: Mapping[str, tuple[str, str]], dataset: str = "SUPPQS"
) -> str:
    values = add(metadata.version, "def_ValueListDef", OID=f"VL.{dataset}.QVAL")
    collector = "Investigator" if dataset == "SUPPDM" else "Subject"
    for name, (label, origin) in sorted(qualifiers.items()):
        oid, source = f"IT.{dataset}.QVAL.{name}", collector if origin == "Collected" else "Vendor"
        metadata.item(oid, name, label, kind="text", length=length, origin=origin, source=source)
        _refer(values, oid, metadata.condition(f"IT.{dataset}.QNAM", name))
    return f"VL.{dataset}.QVAL"


def _refer(values: Element, item: str, condition: str, method: str = "") -> None:
    reference = add(
        values, "ItemRef", ItemOID=item, OrderNumber=len(values) + 1, Mandatory="No", MethodOID=method
    )
    add(reference, "def_WhereClauseRef", WhereClauseOID=condition)
