"""Previews of a questionnaire or a draft wording pack as a patient would see it. Nothing is stored."""

import json

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from epro.patient.preview import preview_page
from epro.portal.base.scopes import StudyScope
from epro.portal.setup.questionnaires import find_questionnaire, reading
from epro.studies.models import WordingPack
from epro.studies.questionnaires import main_pack
from epro.studies.wording.texts import placeholders, texts_of


def find_pack(scope: StudyScope, instrument: str, pack: int) -> WordingPack:
    packs = WordingPack.objects.filter(questionnaire__study=scope.study, questionnaire__instrument=instrument)
    return get_object_or_404(packs.select_related("questionnaire"), pk=pack)


def _preview(scope: StudyScope, pack: WordingPack, key: str | None, exit_url: str) -> HttpResponse:
    """The preview's pages lie under `exit_url`. Topics in brackets fill any gaps in the wording."""
    definition = pack.questionnaire.definition
    if key and key not in {item.key for item in definition.items}:
        raise Http404
    shown = WordingPack(
        questionnaire=pack.questionnaire,
        language=pack.language,
        version=pack.version,
        stand_in=pack.stand_in,
        texts=json.dumps(placeholders(definition) | texts_of(pack)),
    )
    return preview_page(
        scope.request,
        pack=shown,
        key=key,
        url_of=lambda item: f"{exit_url}preview/" + (f"{item}/" if item else ""),
        exit_url=exit_url,
    )


@reading
def preview_questionnaire(scope: StudyScope, instrument: str, key: str | None = None) -> HttpResponse:
    questionnaire = find_questionnaire(scope, instrument)
    pack = WordingPack(questionnaire=questionnaire, language="en", version=0, stand_in=True, texts="{}")
    if in_use := main_pack(scope.study, instrument):
        pack.language, pack.stand_in, pack.texts = in_use.language, in_use.stand_in, in_use.texts
    return _preview(scope, pack, key, scope.study_url("questionnaire", instrument))


@reading
def preview_wording(scope: StudyScope, instrument: str, pack: int, key: str | None = None) -> HttpResponse:
    return _preview(
        scope, find_pack(scope, instrument, pack), key, scope.study_url("wording", instrument, pack)
    )
