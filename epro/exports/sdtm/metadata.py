"""Define-XML's elements: item definitions, code lists, methods and comments, each defined once."""

from collections.abc import Mapping
from typing import Any

from lxml import etree

from epro.exports.cdisc.codes import CDISC_VALUES
from epro.exports.cdisc.text import plain

NAMESPACES: dict[Any, str] = {
    None: "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "xlink": "http://www.w3.org/1999/xlink",
    "xml": "http://www.w3.org/XML/1998/namespace",
}
TERMINOLOGY = "STD.CT"
SPONSOR_DEFINED = "Sponsor-defined: not a term of CDISC's controlled terminology."
Element = etree._Element

# The order that the schema wants.
_SECTIONS = (
    *("Standards", "ValueListDef", "WhereClauseDef", "ItemGroupDef"),
    *("ItemDef", "CodeList", "MethodDef", "CommentDef"),
)
# NCI's codes for the lists of CDISC's terminology that are used, and for their terms.
_DOMAINS = ("SDTM Domain Abbreviation", "C66734", {"DM": "C49572", "QS": "C49609"})
_YES = ("No Yes Response", "C66742", {"Y": "C49488"})
STANDARD_LISTS = {
    **dict.fromkeys(("DOMAIN", "RDOMAIN"), _DOMAINS),
    **dict.fromkeys(("DTHFL", "QSLOBXFL", "QSDRVFL"), _YES),
    "QSSTAT": ("Not Done", "C66789", {"NOT DONE": "C49484"}),
    "SEX": ("Sex", "C66731", {"F": "C16576", "M": "C20197", "U": "C17998"}),
}


def qualified(name: str) -> str:
    """Written def_Class, for def:Class."""
    prefix, _, local = name.rpartition("_")
    return f"{{{NAMESPACES[prefix or None]}}}{local}"


def put(element: Element, **attributes: object) -> None:
    for name, value in attributes.items():
        if value:
            element.set(qualified(name) if "_" in name else name, plain(str(value)))


def add(parent: Element, tag: str, text: str = "", /, **attributes: object) -> Element:
    """An attribute with no value is left out."""
    child = etree.SubElement(parent, qualified(tag))
    child.text = plain(text) or None
    put(child, **attributes)
    return child


def describe(parent: Element, text: str, tag: str = "Description") -> None:
    add(add(parent, tag), "TranslatedText", text, xml_lang="en")


class Metadata:
    def __init__(self, version: Element) -> None:
        self.version = version
        self._oids: dict[tuple[str, str], str] = {}

    def put_in_order(self) -> None:
        self.version[:] = sorted(self.version, key=lambda each: _SECTIONS.index(etree.QName(each).localname))

    def comment(self, text: str) -> str:
        if text and ("COM", text) not in self._oids:
            oid = self._oids["COM", text] = f"COM.{len(self._oids) + 1}"
            describe(add(self.version, "def_CommentDef", OID=oid), text)
        return self._oids.get(("COM", text), "")

    def method(self, name: str, text: str) -> str:
        describe(add(self.version, "MethodDef", OID=f"MT.{name}", Name=name, Type="Computation"), text)
        return f"MT.{name}"

    def item(
        self,
        oid: str,
        name: str,
        label: str,
        *,
        kind: str,
        length: int,
        origin: str,
        source: str,
        code_list: str = "",
        comment: str = "",
    ) -> Element:
        item = add(self.version, "ItemDef", OID=oid, Name=name, SASFieldName=name, DataType=kind)
        put(item, def_CommentOID=self.comment(comment))
        if kind == "float":
            put(item, Length=24, SignificantDigits=17)
        elif kind in ("text", "integer"):
            put(item, Length=length)
        describe(item, label)
        if code_list:
            add(item, "CodeListRef", CodeListOID=code_list)
        add(item, "def_Origin", Type=origin, Source=source)
        return item

    def standard_list(self, dataset: str, variable: str) -> str:
        name, code, terms = STANDARD_LISTS[variable]
        oid = f"CL.{dataset}.{variable}"
        codes = add(self.version, "CodeList", OID=oid, Name=f"{name} ({dataset}.{variable})", DataType="text")
        put(codes, def_StandardOID=TERMINOLOGY)
        for value in [dataset.removeprefix("SUPP")] if variable.endswith("DOMAIN") else terms:
            term = add(codes, "EnumeratedItem", CodedValue=value)
            add(term, "Alias", Context="nci:ExtCodeID", Name=terms[value])
        add(codes, "Alias", Context="nci:ExtCodeID", Name=code)
        return oid

    def own_list(
        self, name: str, decodes: Mapping[str, str], comment: str = "", *, terms: bool = False
    ) -> str:
        """Decodes are all empty or none is. With `terms`, each value says whether it is CDISC's."""
        if not decodes:
            return ""
        codes = add(self.version, "CodeList", OID=f"CL.{name}", Name=name, DataType="text")
        put(codes, def_IsNonStandard="Yes", def_CommentOID=self.comment(comment))
        for number, (value, decode) in enumerate(decodes.items(), 1):
            item = add(
                codes, "CodeListItem" if decode else "EnumeratedItem", CodedValue=value, OrderNumber=number
            )
            if decode:
                describe(item, decode, "Decode")
            if terms:
                describe(item, "CDISC controlled terminology." if value in CDISC_VALUES else SPONSOR_DEFINED)
        return f"CL.{name}"

    def condition(self, item_oid: str, value: str) -> str:
        if (item_oid, value) not in self._oids:
            oid = self._oids[item_oid, value] = f"WC.{item_oid.removeprefix('IT.')}.{value}"
            clause = add(self.version, "def_WhereClauseDef", OID=oid)
            check = add(clause, "RangeCheck", Comparator="EQ", SoftHard="Soft", def_ItemOID=item_oid)
            add(check, "CheckValue", value)
        return self._oids[item_oid, value]
