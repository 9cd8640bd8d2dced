"""Languages: their tags and names, and which questionnaires a study has in each."""

import re

from django.utils.translation import get_language_info

from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.studies.models import Participant, Study, WordingPack
from epro.studies.questionnaires import current_packs, current_questionnaires, definitions_of, language_for

_TAG = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8})?")
# Django knows most of the languages written from right to left, but not these.
_ALSO_RIGHT_TO_LEFT = {"dv", "ps", "sd", "yi"}


def _as_tag(text: str) -> str:
    return text.strip().lower().replace("_", "-")


def language_tag(text: str) -> str:
    if not _TAG.fullmatch(tag := _as_tag(text)):
        raise Refused(f"“{text[:40]}” is not a language code. Use one such as en, es or pt-br.")
    return tag


def language_name(tag: str) -> str:
    try:
        info = get_language_info(tag)
    except KeyError:
        return tag
    return str(info["name"]) if info["code"] == tag else f"{info['name']} ({tag})"


def is_right_to_left(tag: str) -> bool:
    try:
        return bool(get_language_info(tag)["bidi"])
    except KeyError:
        return tag.partition("-")[0] in _ALSO_RIGHT_TO_LEFT


def _approved(study: Study) -> set[tuple[str, str]]:
    packs = WordingPack.objects.filter(questionnaire__study=study, approved_at__isnull=False)
    return set(packs.values_list("questionnaire__instrument", "language"))


def languages_of(study: Study) -> list[str]:
    """Those a participant can be given: English, Spanish and any with an approved pack."""
    return ["en", *sorted({"es", *(language for _, language in _approved(study))} - {"en"})]


def offered_language(study: Study, language: str) -> str:
    """Its tag. Someone given any other language would never get a form."""
    tag, offered = _as_tag(language), languages_of(study)
    if tag not in offered:
        raise Refused(
            f"This study is not given in “{language.strip()[:40]}”. Choose from: {', '.join(offered)}."
        )
    return tag


def without_wording(study: Study, language: str) -> list[Definition]:
    """The study's questionnaires that cannot be given to someone who reads `language`."""
    approved = _approved(study)
    definitions = (each.definition for each in current_questionnaires(study).values())
    return [each for each in definitions if (each.id, language_for(each, language)) not in approved]


def has_wording(participant: Participant, instrument: str) -> bool:
    """One query where it has, because it is asked for every form that closes unanswered."""
    packs = WordingPack.objects.filter(
        questionnaire__study=participant.study_id,
        questionnaire__instrument=instrument,
        approved_at__isnull=False,
    )
    languages = set(packs.values_list("language", flat=True))
    if participant.language in languages:
        return True
    return language_for(definitions_of(participant.study)[instrument], participant.language) in languages


def wording_warnings(study: Study, language: str) -> list[str]:
    warnings = [
        f"{each.short_name} has no approved wording in {language_name(language)}, so this participant "
        "will not be given it until a study manager adds one."
        for each in without_wording(study, language)
        if each.id in study.protocol.instruments
    ]
    for instrument in study.protocol.instruments:
        packs = current_packs(study, instrument)
        pack = packs.get(language)
        if pack and pack.stand_in and not all(each.stand_in for each in packs.values()):
            warnings.append(
                f"{pack.questionnaire.definition.short_name} has only stand-in wording in "
                f"{language_name(language)}, so this participant will not be given the owner's text."
            )
    return warnings
