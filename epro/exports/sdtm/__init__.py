"""The `sdtm` format: QS and DM with their qualifiers, by SDTMIG 3.4, with Define-XML."""

from collections.abc import Iterable
from pathlib import Path

from epro.exports.cdisc.dataset import Dataset
from epro.exports.cdisc.files import write_files
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.exports.sdtm.define import DEFINE, write_define
from epro.exports.sdtm.dm import Demographics, dm_layout
from epro.exports.sdtm.qs import Findings
from epro.exports.sdtm.qs_layout import QS
from epro.exports.sdtm.results import results_in
from epro.exports.sdtm.suppdm import SUPPDM, SubjectQualifiers
from epro.exports.sdtm.suppqs import SUPPQS


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    findings, demographics, subjects = Findings(scope), Demographics(scope), SubjectQualifiers(scope)
    with (
        Dataset(dm_layout(scope), folder) as dm,
        Dataset(QS, folder) as qs,
        Dataset(SUPPQS, folder) as suppqs,
        Dataset(SUPPDM, folder) as suppdm,
    ):
        for record in records:
            rows, qualifiers = findings.rows(record)
            dm.add([demographics.row(record)])
            qs.add(rows)
            suppqs.add(qualifiers)
            suppdm.add(subjects.rows(record))
        results = results_in(scope, findings.terms.values(), qs.values["QSTESTCD"])
        # A variable must be long enough for every value of its code lists, chosen or not.
        qs.make_room("QSORRES", [label for each in results for label in each.labels])
        qs.make_room("QSSTRESC", [code for each in results for code in each.decodes])
        datasets = [dm, qs, *(each for each in (suppqs, suppdm) if each.count)]
        counts: dict[str, int] = {}
        for dataset in datasets:
            counts |= write_files(scope, dataset, folder, define=DEFINE)
        write_define(scope, datasets, results, findings.qualifiers, folder / DEFINE, subjects.described)
    return counts | {DEFINE: len(datasets)}
