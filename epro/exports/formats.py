"""The list of export formats. Each names a module below this package, imported only when it is used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from epro.errors import Refused
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope


@dataclass(frozen=True)
class Format:
    name: str
    label: str
    module: str
    good_for: str

    def write(self, scope: Scope, records: Iterable[Record], folder: Path) -> Mapping[str, int]:
        """Writes the files into the folder, and returns the number of rows in each by file name."""
        counts: Mapping[str, int] = import_module(f"epro.exports.{self.module}").write(scope, records, folder)
        return counts


FORMATS = {
    each.name: each
    for each in [
        Format(
            "csv", "CSV files", "tabular.csv_files", "R, Python or SAS. Every table, with the audit trail."
        ),
        Format("xlsx", "Excel workbook", "tabular.workbook", "The same tables, as sheets."),
        Format("sdtm", "CDISC SDTM", "sdtm", "QS and DM as XPT and Dataset-JSON, with Define-XML."),
        Format("adam", "ADaM-style ADQS", "cdisc.adam", "Scores with baseline, change and responder flags."),
        Format("odm", "CDISC ODM", "odm", "An archive with metadata, every change and signatures."),
        Format("fhir", "HL7 FHIR R4", "fhir", "Questionnaires, responses and score observations."),
        Format("spss", "SPSS", "stat_packages.spss", "A wide file for each questionnaire, with labels."),
        Format("stata", "Stata", "stat_packages.stata", "A wide file for each questionnaire, with labels."),
    ]
}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise Refused(f"There is no export format “{name}”. Choose from: {', '.join(FORMATS)}.")
    return FORMATS[name]
