import json
from datetime import date
from itertools import count

import pandas as pd
import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.windows import advance_windows
from epro.exports.filters import Filters
from epro.exports.running import export_to_folder
from epro.responses.entry.answering import save_answers
from epro.schedule.protocol import Offset, Protocol, Visit
from tests.support.builders import complete_form, make_participant, make_study, open_form, utc


class Exported:
    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, name):
        """Every cell as the text that was written."""
        return pd.read_csv(self.folder / f"{name}.csv", dtype=str, keep_default_na=False)

    def rows(self, name, columns, /, **where):
        table = self[name]
        for column, value in where.items():
            table = table[table[column] == value]
        return list(table[columns.split()].itertuples(index=False, name=None))

    @property
    def tables(self):
        return {path.name: path.read_bytes().decode() for path in self.folder.glob("*.csv")}

    @property
    def manifest(self):
        return json.loads((self.folder / "manifest.json").read_bytes())

    @property
    def everything(self):
        return b"".join(path.read_bytes() for path in self.folder.iterdir()).decode()


@pytest.fixture
def export(tmp_path):
    numbers = count()

    def run(study, actor=SYSTEM, now="2026-09-22 16:00", **filters):
        folder = tmp_path / f"export{next(numbers)}"
        asked = {"actor": actor, "now": utc(now), "study": study, "filters": Filters(**filters)}
        export_to_folder(**asked, format_name="csv", folder=folder)
        return Exported(folder)

    return run


@pytest.fixture
def trial(db):
    """Day 1 is 2 June. In Chicago, 02-001 sends two forms, leaves one unsent, misses one, starts one."""
    days = {"Screening": -1, "Week 4": 29, "Week 8": 57, "Week 12": 85, "Week 16": 113, "Week 20": 141}
    visits = tuple(
        Visit(key=name.lower().replace(" ", ""), name=name, due=Offset(day=day), forms=("mlhfq",))
        for name, day in days.items()
    )
    start = utc("2026-06-01 12:00")
    study = make_study(Protocol(visits=visits), now=start)
    contact = {"name": "Zoë Quillfeather", "email": "zq@example.org", "phone": "+13125550177"}
    patient = make_participant(study, site="02", now=start, day_one=date(2026, 6, 2), **contact)
    make_participant(study, now=start, code="00123", name="Bartholomew Inkwell")
    # Still 1 June in Chicago.
    complete_form(patient, "mlhfq", now=utc("2026-06-02 02:30"), every=3)
    complete_form(patient, "mlhfq", now=utc("2026-06-30 15:00"), every=2, q1=5)
    for moment, answers in [
        ("2026-07-28 15:00", {f"q{number}": 1 for number in range(1, 21)}),
        ("2026-09-22 15:00", {"q1": 4}),
    ]:
        now = utc(moment)
        advance_windows(now=now)
        save_answers(
            actor=patient.actor, now=now, assessment=open_form(patient, "mlhfq", now), answers=answers
        )
    return study
