"""Studies whose forms staff enter live."""

import csv
import json
from pathlib import Path

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.scheduling import add_unscheduled
from epro.instruments.parsing import parse_definition
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.changes import changing_study
from epro.studies.models import Questionnaire, WordingPack
from epro.studies.questionnaires import adopt_builtins

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
ACTIVITIES = {f"activity{n}": text for n, text in enumerate(["<b>Digging</b>", "B", "C", "D", "E"], 1)}


def at_enrolment(*forms, **rules):
    visit = Visit(key="start", name="First visit", due=Offset(anchor="enrolment"), forms=forms)
    return Protocol(visits=(visit,), **rules)


def add_builtin(study, instrument):
    with changing_study(study, actor=SYSTEM, now=timezone.now()) as trail:
        adopt_builtins(trail, study, [instrument])


def add_chfq_shaped(study, *, urgent=False):
    """With `urgent`, the answer 1 to q6 needs urgent care."""
    text = (EXAMPLES / "chfq-shaped.yaml").read_text(encoding="utf-8")
    definition = parse_definition(text.replace("key: q6,", "key: q6, urgent_codes: [1],") if urgent else text)
    with (EXAMPLES / "chfq-shaped-wording.csv").open(encoding="utf-8-sig", newline="") as sheet:
        texts = json.dumps({row["key"]: row["new text"] for row in csv.DictReader(sheet)})
    with changing_study(study, actor=SYSTEM, now=timezone.now()) as trail:
        new = {"version": 1, "created_at": trail.now}
        own = Questionnaire(
            study=study, instrument=definition.id, document=definition.model_dump_json(), **new
        )
        trail.add("questionnaire.added", own)
        words = {"language": "en", "texts": texts, "source": "Example", "stand_in": True}
        trail.add("wording.added", WordingPack(questionnaire=own, approved_at=trail.now, **words, **new))


def extra_form(participant, instrument):
    by = {"actor": SYSTEM, "now": timezone.now()}
    return add_unscheduled(**by, participant=participant, instrument=instrument, reason="Synthetic")


def stored(response):
    """By item, the current answer: its code or text, or else its status."""
    return {
        each.item: (each.text.text if each.text else each.value) if each.status == "given" else each.status
        for each in response.answers.filter(replaced_at=None)
    }
