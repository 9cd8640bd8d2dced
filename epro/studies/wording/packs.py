"""Making a draft pack from a sheet or from typed fixes, and approving it."""

import json
from collections.abc import Mapping
from datetime import datetime

from django.db.models import Max

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.wording import check_texts, wording_keys
from epro.studies.changes import changing_study, check_fields
from epro.studies.languages import language_tag
from epro.studies.models import Questionnaire, Study, WordingPack
from epro.studies.questionnaires import current_packs, current_questionnaires
from epro.studies.wording.review import review_of, unfit_texts
from epro.studies.wording.sheets import Sheet, read_sheet
from epro.studies.wording.texts import STAFF_ONLY, texts_of, tidy
from epro.tables.sources import Source


class Overtaken(Refused):
    """Someone else saved a version while this one was being typed."""


def latest_version(questionnaire: Questionnaire, language: str) -> int:
    return int(questionnaire.packs.filter(language=language).aggregate(last=Max("version"))["last"] or 0)


def add_draft(trail: Trail, pack: WordingPack, texts: Mapping[str, str]) -> WordingPack:
    """Store `pack` as its language's next version, with those of `texts` that have a place."""
    keys = wording_keys(pack.questionnaire.definition)
    pack.texts = json.dumps({key: texts[key] for key in keys if texts.get(key)}, ensure_ascii=False)
    pack.version = latest_version(pack.questionnaire, pack.language) + 1
    pack.created_at = trail.now
    check_fields(pack)
    return trail.add("wording.added", pack)


def upload_wording(
    *,
    actor: Actor,
    now: datetime,
    questionnaire: Questionnaire,
    language: str,
    file: Source,
    source: str,
    licence_note: str = "",
    stand_in: bool = False,
) -> WordingPack:
    """Keeps even an incomplete sheet, as a draft that cannot be approved yet."""
    language = language_tag(language)
    # Read before the study is locked, as a workbook takes a moment.
    sheet = read_sheet(file, questionnaire.definition, language)
    with changing_study(questionnaire.study, actor=actor, now=now) as trail:
        _require_current(questionnaire)
        in_use = current_packs(questionnaire.study, questionnaire.instrument).get(language)
        kept = _kept_texts(sheet, in_use, stand_in=stand_in)
        pack = WordingPack(
            questionnaire=questionnaire,
            language=language,
            stand_in=stand_in,
            source=source.strip(),
            licence_note=licence_note.strip(),
            sheet_notes=sheet.notes.dump(),
        )
        return add_draft(trail, pack, kept | sheet.new)


def _kept_texts(sheet: Sheet, in_use: WordingPack | None, *, stand_in: bool) -> dict[str, str]:
    """What empty cells keep from the same language's pack. Notes on the sheet why the others keep nothing."""
    kept = {}
    for key, text in texts_of(in_use).items():
        if key in sheet.new or key in sheet.notes.gaps:
            continue
        if in_use and in_use.stand_in and not stand_in and key != STAFF_ONLY:
            sheet.notes.gaps[key] = "Missing. The owner's wording cannot keep a stand-in text."
        elif sheet.current.get(key, text).split() != text.split():
            sheet.notes.gaps[key] = "Missing. The sheet's “current text” is not the text in use."
        else:
            kept[key] = text
    return kept


def fix_wording(
    *, actor: Actor, now: datetime, pack: WordingPack, changes: Mapping[str, str], latest_seen: int
) -> WordingPack:
    """A draft that is `pack` with `changes`. `latest_seen` is the newest version that the editor knew of."""
    questionnaire = pack.questionnaire
    with changing_study(questionnaire.study, actor=actor, now=now) as trail:
        _require_current(questionnaire)
        if (latest := latest_version(questionnaire, pack.language)) != latest_seen:
            raise Overtaken(f"Version {latest} was saved while you were typing. Save again to compare them.")
        before = texts_of(pack)
        texts = {key: tidy(text) for key, text in {**before, **changes}.items() if text.strip()}
        if texts == before:
            raise Refused("You have not changed any text.")
        if unknown := sorted(texts.keys() - set(wording_keys(questionnaire.definition))):
            raise Refused(f"The questionnaire has no place for {', '.join(unknown)}.")
        typed = {key: text for key, text in texts.items() if text != before.get(key)}
        if unfit := unfit_texts(questionnaire.definition, typed):
            raise Refused(" ".join(f"{key}: {why}" for key, why in unfit.items()))
        return add_draft(trail, successor_of(pack, questionnaire), texts)


def successor_of(pack: WordingPack, questionnaire: Questionnaire) -> WordingPack:
    """An unsaved pack of the same origin, so that a corrected stand-in is still a stand-in."""
    return WordingPack(
        questionnaire=questionnaire,
        language=pack.language,
        stand_in=pack.stand_in,
        source=pack.source,
        licence_note=pack.licence_note,
    )


def approve_wording(*, actor: Actor, now: datetime, pack: WordingPack, replaces: int | None) -> None:
    """`replaces` is the id of the pack that the approver compared it with, if one was in use."""
    study = pack.questionnaire.study
    with changing_study(study, actor=actor, now=now) as trail:
        pack.refresh_from_db(fields=["approved_at"])
        if pack.approved_at:
            raise Refused("This wording is already approved.")
        review = review_of(pack)
        if review.outdated:
            raise Refused("A later version has replaced this draft. Start from that one.")
        if replaces != (review.in_use.pk if review.in_use else None):
            raise Refused("The wording in use changed while you were reading. Check the changes again.")
        if review.problems:
            raise Refused(f"Texts still to put right: {len(review.problems)}, from {review.problems[0].key}.")
        check_texts(pack.questionnaire.definition, texts_of(pack))
        trail.change("wording.approved", pack, approved_at=now)
        if pack.stand_in and study.status == Study.Status.LIVE:
            trail.change("study.stand_in_accepted", study, stand_in_accepted=True)


def _require_current(questionnaire: Questionnaire) -> None:
    if current_questionnaires(questionnaire.study)[questionnaire.instrument] != questionnaire:
        raise Refused("The questionnaire has a newer definition. Load the wording for that one.")
