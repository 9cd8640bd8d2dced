"""Exporting a study in an exchange format, beside the CSV files that it has to agree with."""

import csv
import tempfile
from datetime import date
from pathlib import Path

from epro.audit.actors import SYSTEM
from epro.conduct.windows import advance_windows
from epro.exports.filters import Filters
from epro.exports.running import export_to_folder
from epro.responses.entry.paper import enter_paper_form
from epro.studies.changes import changing_study
from epro.studies.questionnaires import current_pack
from epro.studies.setup import store_protocol
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.paper import one_visit


class Exchanged:
    def __init__(self, study, format_name, parent, now, actor=SYSTEM, **filters):
        work = Path(tempfile.mkdtemp(dir=parent))
        self.folder, self._csv = work / format_name, work / "csv"
        by = {"actor": actor, "now": now, "study": study, "filters": Filters(**filters)}
        export_to_folder(**by, format_name="csv", folder=self._csv)
        manifest = export_to_folder(**by, format_name=format_name, folder=self.folder)
        self.counts = {each["name"]: each["rows"] for each in manifest["files"]}
        self.text = "".join((self.folder / name).read_text() for name in self.counts)

    def table(self, name):
        with (self._csv / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))


def as_exchanged(text):
    """A CSV cell without its guard against formulas, and with the awkward study's control characters."""
    text = text.removeprefix("'") if text.startswith("'=") else text
    return text.replace("\x07", "\\u0007").replace("\x1b", "\\u001b")


def withhold_text(study, now):
    with changing_study(study, actor=SYSTEM, now=now) as trail:
        store_protocol(trail, study, study.protocol.model_copy(update={"export_free_text": False}))


def study_with_a_late_paper_form():
    """Filled in on 1 June 2026 with an answer and a double mark, and keyed in after it was missed."""
    start, later = utc("2026-06-01 09:00"), utc("2026-06-10 09:00")
    study = make_study(one_visit("actg-qol"), now=start)
    patient = make_participant(study, now=start)
    advance_windows(now=later)
    enter_paper_form(
        actor=make_staff(study).actor,
        now=later,
        assessment=patient.assessments.get(),
        pack=current_pack(study, "actg-qol", "en"),
        typed={"thermometer": "0", "q1": "1+2"},
        filled_in_on=date(2026, 6, 1),
    )
    return study
