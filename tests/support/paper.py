"""A study whose one visit holds any forms, and more wordings for them."""

import json

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.instruments.catalogue import builtin_definition, stand_in_texts
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.models import Questionnaire, WordingPack


def one_visit(*forms, **rules):
    start = Visit(key="start", name="Start", due=Offset(anchor="enrolment"), forms=forms)
    return Protocol(visits=(start,), **rules)


def add_pack(study, instrument, *, language="en", version=2, **changed):
    now = timezone.now()
    pack = WordingPack(
        questionnaire=study.questionnaires.filter(instrument=instrument).latest("version"),
        language=language,
        version=version,
        texts=json.dumps(stand_in_texts(instrument, "en") | changed),
        stand_in=False,
        source="Synthetic",
        created_at=now,
        approved_at=now,
    )
    with recording(actor=SYSTEM, now=now, study_id=study.pk) as trail:
        return trail.add("wording.added", pack)


def allow_on_paper(study, instrument):
    """Adds a second version of a built-in questionnaire, which has no other mode."""
    now = timezone.now()
    document = builtin_definition(instrument).model_copy(update={"version": 2, "modes": ("paper",)})
    row = Questionnaire(
        study=study, instrument=instrument, version=2, document=document.model_dump_json(), created_at=now
    )
    with recording(actor=SYSTEM, now=now, study_id=study.pk) as trail:
        trail.add("questionnaire.added", row)
    return add_pack(study, instrument, version=1)
