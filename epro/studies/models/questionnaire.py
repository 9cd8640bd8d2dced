import json
from functools import lru_cache

from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.instruments.definition import Definition
from epro.instruments.wording import Wording
from epro.studies.models.study import Study


@lru_cache(maxsize=256)
def _definition(document: str) -> Definition:
    return Definition.model_validate_json(document)


@lru_cache(maxsize=256)
def _wording(document: str, texts: str) -> Wording:
    return Wording(_definition(document), json.loads(texts))


class Questionnaire(Audited):
    """A study's own copy of one version of a definition, so that no upgrade changes a running study."""

    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, instrument=CODED, version=CODED, document=CODED, created_at=CODED)

    study = models.ForeignKey(Study, models.PROTECT, related_name="questionnaires")
    instrument = models.CharField(max_length=64)
    version = models.PositiveIntegerField()
    document = models.TextField()
    created_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["study", "instrument", "version"], name="one_definition_per_version"
            )
        ]

    @property
    def definition(self) -> Definition:
        return _definition(self.document)


class WordingPack(Audited):
    """Every text of one questionnaire in one language. The texts never change: a fix is a new version.

    Until it is approved it is a draft, which may have gaps and is given to nobody.
    """

    CHAIN = ("study", "questionnaire__study")
    AUDITED = audited(
        questionnaire_id=CODED,
        language=CODED,
        version=CODED,
        texts=CODED,
        stand_in=CODED,
        source=CODED,
        licence_note=CODED,
        created_at=CODED,
        approved_at=CODED,
    )

    questionnaire = models.ForeignKey(Questionnaire, models.PROTECT, related_name="packs")
    language = models.CharField(max_length=15)
    version = models.PositiveIntegerField()
    texts = models.TextField()
    stand_in = models.BooleanField()
    source = models.CharField(max_length=300)
    licence_note = models.CharField(max_length=1000, blank=True)
    created_at = models.DateTimeField()
    approved_at = models.DateTimeField(null=True, blank=True)
    # Row numbers and remarks from the uploaded sheet, as JSON. They only help the person who reviews it.
    sheet_notes = models.TextField(blank=True, default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["questionnaire", "language", "version"], name="one_pack_per_version"
            )
        ]

    @property
    def wording(self) -> Wording:
        return _wording(self.questionnaire.document, self.texts)
