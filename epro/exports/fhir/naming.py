"""Ids, addresses and extensions. An id is the same in every export, so loading twice updates in place."""

from collections.abc import Iterable
from datetime import date
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from django.conf import settings

from epro.instruments.definition import Definition
from epro.studies.models import Study, WordingPack

Json = dict[str, Any]

HL7_EXTENSIONS = "http://hl7.org/fhir/StructureDefinition"
HL7_CODES = "http://terminology.hl7.org/CodeSystem"
_VALUE_TYPES = {bool: "Boolean", int: "Integer", float: "Decimal", date: "Date", str: "String"}


class Naming:
    def __init__(self, study: Study) -> None:
        self._root = f"{settings.EPRO_BASE_URL}/fhir"
        self._base = f"{self._root}/{study.code}"
        self._synthetic = study.synthetic

    def url(self, *parts: str) -> str:
        return "/".join((self._base, *parts))

    def _id(self, kind: str, key: object) -> str:
        return str(uuid5(NAMESPACE_URL, self.url(kind, str(key))))

    def resource(self, kind: str, key: object, *, stand_in: bool = False) -> Json:
        test_data = {"system": f"{HL7_CODES}/v3-ActReason", "code": "HTEST"}
        tag = {"system": f"{self._root}/CodeSystem/tag", "code": "stand-in", "display": "Stand-in wording"}
        meta = {"security": [test_data] if self._synthetic else [], "tag": [tag] if stand_in else []}
        return {"resourceType": kind, "id": self._id(kind, key), "meta": meta}

    def reference(self, kind: str, key: object) -> Json:
        return {"reference": f"{kind}/{self._id(kind, key)}"}

    def identifier(self, kind: str, value: object) -> Json:
        return {"system": self.url(kind), "value": str(value)}

    def questionnaire(self, definition: Definition, pack: WordingPack | None) -> tuple[str, str]:
        """Its url and its version."""
        wording = f"-{pack.language}-w{pack.version}" if pack else ""
        return self.url("Questionnaire", definition.id), f"{definition.version}{wording}"

    def option(self, definition: Definition, item: str, code: int, label: str = "") -> Json:
        system = self.url("CodeSystem", definition.id, f"v{definition.version}", item)
        return {"system": system, "code": str(code), "display": label}

    def extensions(self, **values: object) -> list[Json]:
        """Our own. A value that is None, empty or False is left out."""
        return list(_valued(f"{self._root}/StructureDefinition/", values))

    def compound(self, url_name: str, /, **values: object) -> Json:
        return {"url": f"{self._root}/StructureDefinition/{url_name}", "extension": list(_valued("", values))}


def _valued(prefix: str, values: dict[str, object]) -> Iterable[Json]:
    for name, value in values.items():
        if value is not None and value is not False and value != "":
            kind = next(kind for python, kind in _VALUE_TYPES.items() if isinstance(value, python))
            yield {"url": prefix + name.replace("_", "-"), f"value{kind}": value}
