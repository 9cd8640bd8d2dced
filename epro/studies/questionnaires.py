"""Which definition and which wording a study gives today."""

import json
from collections.abc import Iterable

from django.db.models import QuerySet

from epro.audit.statements import Lookup
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition, stand_in_languages, stand_in_texts
from epro.instruments.definition import Definition
from epro.studies.models import Participant, Questionnaire, Study, WordingPack

SHIPPED_SOURCE = "epro stand-in wording"
_OF_STUDY = Lookup(lambda pk: Questionnaire.objects.filter(study_id=pk).order_by("version", "pk"))


class NoWording(Refused):
    """The questionnaire has no approved wording in the participant's language."""


def adopt_builtins(trail: Trail, study: Study, instruments: Iterable[str]) -> None:
    """Copy in, with their stand-in wording, those of `instruments` that the study does not have yet."""
    present = set(study.questionnaires.values_list("instrument", flat=True))
    for instrument in instruments:
        if instrument in present:
            continue
        definition = builtin_definition(instrument)
        questionnaire = Questionnaire(
            study=study,
            instrument=instrument,
            version=definition.version,
            document=definition.model_dump_json(),
            created_at=trail.now,
        )
        trail.add("questionnaire.added", questionnaire)
        for language in stand_in_languages(instrument):
            pack = WordingPack(
                questionnaire=questionnaire,
                language=language,
                version=1,
                texts=json.dumps(stand_in_texts(instrument, language), ensure_ascii=False),
                stand_in=True,
                source=SHIPPED_SOURCE + ("" if language == "en" else ", model-translated"),
                created_at=trail.now,
                approved_at=trail.now,
            )
            trail.add("wording.added", pack)


def current_questionnaires(study: Study) -> dict[str, Questionnaire]:
    found = _OF_STUDY.all(study.pk)
    for each in found:
        each.study = study
    return {each.instrument: each for each in found}


def definitions_of(study: Study) -> dict[str, Definition]:
    return {instrument: each.definition for instrument, each in current_questionnaires(study).items()}


def language_for(definition: Definition, participant_language: str) -> str:
    """A clinician's rating is never read to the patient, so it is in the portal's language."""
    return "en" if definition.respondent == "clinician" else participant_language


def pack_for(participant: Participant, instrument: str) -> WordingPack:
    """The wording in which the participant would be given a questionnaire now."""
    try:
        return current_pack(participant.study, instrument, participant.language)
    except NoWording:
        definition = definitions_of(participant.study)[instrument]
        return current_pack(participant.study, instrument, language_for(definition, participant.language))


def _approved_packs(study: Study, instrument: str) -> QuerySet[WordingPack]:
    """The one in use comes first. A new version of a definition waits for its own approved wording."""
    return (
        WordingPack.objects.filter(questionnaire__study=study, questionnaire__instrument=instrument)
        .filter(approved_at__isnull=False)
        .select_related("questionnaire")
        .order_by("-questionnaire__version", "-version")
    )


def current_pack(study: Study, instrument: str, language: str) -> WordingPack:
    pack = _approved_packs(study, instrument).filter(language=language).first()
    if not pack:
        raise NoWording(f"{instrument} has no approved wording in the language “{language}”.")
    return pack


def current_packs(study: Study, instrument: str) -> dict[str, WordingPack]:
    """The pack in use for each language, English first."""
    packs = {pack.language: pack for pack in _approved_packs(study, instrument).reverse()}
    return {tag: packs[tag] for tag in sorted(packs, key=lambda tag: (tag != "en", tag))}


def main_pack(study: Study, instrument: str, language: str = "en") -> WordingPack | None:
    """The pack in use in `language` or, failing that, in any other. For staff to read, never to give."""
    packs = current_packs(study, instrument)
    return packs.get(language) or next(iter(packs.values()), None)


def require_wording(study: Study, instruments: Iterable[str]) -> None:
    definitions = definitions_of(study)
    if names := [definitions[each].short_name for each in instruments if not main_pack(study, each)]:
        raise NoWording(f"{', '.join(names)}: load and approve the wording first, under Questionnaires.")


def stand_in_instruments(study: Study, language: str = "en") -> list[str]:
    packs = [main_pack(study, instrument, language) for instrument in study.protocol.instruments]
    return [pack.questionnaire.definition.short_name for pack in packs if pack and pack.stand_in]


def is_blinded(definition: Definition) -> bool:
    return definition.respondent == "blinded_interviewer"


def blinded_definitions(study: Study) -> dict[str, Definition]:
    return {key: each for key, each in definitions_of(study).items() if is_blinded(each)}
