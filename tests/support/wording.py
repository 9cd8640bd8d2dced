"""Loading wording and a study's own questionnaires, through the real actions."""

import csv
import io
from pathlib import Path

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.instruments.wording import wording_keys
from epro.studies.changes import changing_study
from epro.studies.questionnaires import current_packs, current_questionnaires, definitions_of
from epro.studies.setup import store_protocol
from epro.studies.wording.packs import approve_wording, upload_wording

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def by_system():
    return {"actor": SYSTEM, "now": timezone.now()}


def made_up_texts(study, instrument="mlhfq", prefix="Licensed"):
    return {key: f"{prefix} {key}" for key in wording_keys(definitions_of(study)[instrument])}


def sheet_of(rows, header=("key", "new text")):
    text = io.StringIO()
    csv.writer(text).writerows([header, *(rows.items() if isinstance(rows, dict) else rows)])
    file = io.BytesIO(text.getvalue().encode())
    file.name = "sheet.csv"
    return file


def upload(study, file, instrument="mlhfq", language="en", **more):
    questionnaire = current_questionnaires(study)[instrument]
    given = by_system() | {"source": "Synthetic manual"} | more
    return upload_wording(questionnaire=questionnaire, language=language, file=file, **given)


def approve(pack):
    in_use = current_packs(pack.questionnaire.study, pack.questionnaire.instrument).get(pack.language)
    approve_wording(**by_system(), pack=pack, replaces=in_use and in_use.pk)
    return pack


def schedule(study, protocol):
    with changing_study(study, **by_system()) as trail:
        store_protocol(trail, study, protocol)
    study.refresh_from_db()
