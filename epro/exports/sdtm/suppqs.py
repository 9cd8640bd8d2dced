"""SUPPQS: what QS has no variable for, and the rest of any text that is too long for one."""

from collections.abc import Iterator
from datetime import date
from urllib.parse import quote

from epro.exports.cdisc.dataset import Layout, Row, Variable
from epro.exports.cdisc.subjects import STUDYID, USUBJID, flag
from epro.exports.cdisc.text import numbered, pieces, plain
from epro.exports.record_stream.records import CodedAnswer, Form
from epro.exports.sdtm.qs_layout import QS
from epro.responses.models import Response

SUPPQS = Layout(
    "SUPPQS",
    "Supplemental Qualifiers for QS",
    ("STUDYID", "RDOMAIN", "USUBJID", "IDVAR", "IDVARVAL", "QNAM"),
    (
        STUDYID,
        Variable("RDOMAIN", "Related Domain Abbreviation", required=True),
        USUBJID,
        Variable("IDVAR", "Identifying Variable"),
        Variable("IDVARVAL", "Identifying Variable Value"),
        Variable("QNAM", "Qualifier Variable Name", required=True, listed=True),
        Variable("QLABEL", "Qualifier Variable Label", required=True),
        Variable("QVAL", "Data Value", required=True),
        Variable("QORIG", "Origin", required=True),
        Variable("QEVAL", "Evaluator"),
    ),
    "One record per qualifier per form or QS record",
    "RELATIONSHIP",
)

_COLLECTED = {
    "QSQUOTE": "Earlier Answer Quoted in the Question",
    "QSEXACT": "Exact Text, Percent-Encoded UTF-8",
    "QSSURREL": "Surrogate's Relationship to Subject",
    "QSSURWHY": "Reason a Surrogate Answered",
}
_ASSIGNED = {
    "QSSTNDIN": "Stand-In Wording Flag",
    "QSLANG": "Language, if Not English",
    "QSDEFVER": "Definition Version, if Not 1",
    "QSWRDVER": "Wording Version, if Not 1",
    "QSPARTFL": "Form Started but Not Sent Flag",
    "QSNOSEND": "Form Closed Without Send Flag",
    "QSOVLPFL": "Overlapping Recall Period Flag",
    "QSFORDTC": "Date That the Form Counts For",
    "QSCORRFL": "Corrected Answer Flag",
    "QSREAD": "How the Marks on Paper Were Read",
    "QSSITEID": "Site Where Given, if Not DM.SITEID",
    "QSCOPYFL": "Refiled Copy Flag",
}
_LABELS = _COLLECTED | _ASSIGNED | {each.name: each.label for each in QS.variables}


class Qualifiers:
    """Collects one participant's rows. `about` is IDVAR and IDVARVAL."""

    def __init__(self, study: str, subject: str, described: dict[str, tuple[str, str]]) -> None:
        self.rows: list[Row] = []
        self._who = (study, "QS", subject)
        self._described = described

    def fit(self, sequence: int, variable: str, text: str) -> str:
        """The start of the text, for QS itself. The rest is kept here."""
        first, *rest = pieces(plain(text))
        for number, piece in enumerate(rest, 1):
            self._add(("QSSEQ", str(sequence)), variable, number, piece)
        return first

    def of_form(self, form: Form, dated: date, former_site: str = "") -> None:
        for name, value in (*_of_form(form, dated), ("QSSITEID", former_site)):
            self._keep(("QSGRPID", str(form.assessment.pk)), name, value)

    def of_answer(self, sequence: int, answer: CodedAnswer) -> None:
        about = ("QSSEQ", str(sequence))
        self._keep(about, "QSCORRFL", flag(answer.corrected))
        self._keep(about, "QSREAD", answer.reading.upper())
        self._keep(about, "QSQUOTE", answer.quoted)
        if plain(answer.text) != answer.text:
            self._keep(about, "QSEXACT", quote(answer.text))

    def _keep(self, about: tuple[str, str], name: str, value: str) -> None:
        if value:
            for number, piece in enumerate(pieces(plain(value))):
                self._add(about, name, number, piece)

    def _add(self, about: tuple[str, str], name: str, number: int, piece: str) -> None:
        origin = "Collected" if name in _COLLECTED or name == "QSORRES" else "Assigned"
        qnam = numbered(name, number) if number else name
        self._described[qnam] = (_LABELS[name], origin)
        self.rows.append((*self._who, *about, qnam, _LABELS[name], piece, origin.upper(), ""))


def _of_form(form: Form, dated: date) -> Iterator[tuple[str, str]]:
    response, pack = form.response, form.pack
    if response and pack:
        yield "QSSTNDIN", flag(pack.stand_in)
        yield "QSLANG", pack.language if pack.language != "en" else ""
        yield "QSDEFVER", str(form.definition.version) if form.definition.version > 1 else ""
        yield "QSWRDVER", str(pack.version) if pack.version > 1 else ""
        yield "QSPARTFL", flag(response.status == Response.Status.PARTIAL)
        yield "QSNOSEND", flag(response.closed_without_send)
        yield "QSOVLPFL", flag(form.overlaps)
        yield "QSFORDTC", form.on.isoformat() if form.on != dated else ""
        yield "QSSURREL", response.surrogate_relationship.upper()
        yield "QSSURWHY", response.surrogate_reason.upper()
        yield "QSCOPYFL", flag(response.copy_of_id)
