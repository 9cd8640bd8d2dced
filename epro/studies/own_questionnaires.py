"""Adding a questionnaire to a study: a built-in one, its own, or a new version of its own."""

from collections.abc import Iterator
from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.catalogue import builtin_ids
from epro.instruments.definition import Definition
from epro.instruments.wording import wording_keys
from epro.schedule.breaches import breaches
from epro.studies.changes import changing_study
from epro.studies.models import Questionnaire, Study, WordingPack
from epro.studies.questionnaires import adopt_builtins, current_packs, current_questionnaires, definitions_of
from epro.studies.wording.packs import add_draft, successor_of
from epro.studies.wording.texts import texts_of

# All of a pack's texts are edited in one form, and Django takes 1,000 fields.
MOST_TEXTS = 900
_ALWAYS_FIXED = ("diary", "respondent")
_FIXED_IN_ITEMS = (
    "kind",
    "codes",
    "minimum",
    "maximum",
    "unscored_codes",
    "recode",
    "reverse",
    "blank_means",
)
_FIXED_IN_SCORES = ("minimum", "maximum", "higher_is", "rule", "weekly")


def add_builtin(*, actor: Actor, now: datetime, study: Study, instrument: str) -> None:
    with changing_study(study, actor=actor, now=now) as trail:
        if present := definitions_of(study).get(instrument):
            raise Refused(f"The study already has {present.short_name}.")
        adopt_builtins(trail, study, [instrument])


def add_definition(*, actor: Actor, now: datetime, study: Study, definition: Definition) -> Questionnaire:
    """A new version starts with the wording in use as drafts, and is given once they are approved."""
    with changing_study(study, actor=actor, now=now) as trail:
        if definition.id in builtin_ids():
            raise Refused(f"The id {definition.id} belongs to a built-in questionnaire. Choose another.")
        if (count := len(wording_keys(definition))) > MOST_TEXTS:
            raise Refused(
                f"The questionnaire needs {count:,} texts, over the limit of {MOST_TEXTS}. "
                "Let items share their answers with `labels`."
            )
        for other in definitions_of(study).values():
            if other.id != definition.id and other.short_name.casefold() == definition.short_name.casefold():
                raise Refused(f"The short_name {other.short_name} is taken by {other.id}. Choose another.")
        earlier = current_questionnaires(study).get(definition.id)
        if earlier and (problems := list(_breaks(study, earlier.definition, definition))):
            raise Refused(" ".join(problems))
        questionnaire = Questionnaire(
            study=study,
            instrument=definition.id,
            version=definition.version,
            document=definition.model_dump_json(),
            created_at=now,
        )
        trail.add("questionnaire.added", questionnaire)
        packs = current_packs(study, definition.id)
        if earlier:
            # Work on a language that is not approved yet comes along too.
            packs = {each.language: each for each in earlier.packs.order_by("version")} | packs
        for pack in packs.values():
            add_draft(trail, successor_of(pack, questionnaire), texts_of(pack))
        if earlier and any(_breaks_answers(earlier.definition, definition)):
            _withdraw_wording(trail, study, definition.id)
        return questionnaire


def _breaks(study: Study, old: Definition, new: Definition) -> Iterator[str]:
    if new.version <= old.version:
        yield (
            f"The study already has version {old.version} of {old.short_name}. "
            f"To replace it, write `version: {old.version + 1}`."
        )
        return
    if changed := _differences(old, new, _ALWAYS_FIXED):
        yield f"A new version cannot change {changed}. Give the questionnaire a new id instead."
        return
    yield from breaches(study.protocol, definitions_of(study) | {new.id: new})
    problems = list(_breaks_answers(old, new))
    if problems and study.participants.filter(assessments__instrument=new.id).exists():
        yield from problems[:10]
        yield "Participants have been scheduled for it, so a new version can only add items and scores."


def _withdraw_wording(trail: Trail, study: Study, instrument: str) -> None:
    """Nobody has had the earlier version. Left in use, it would be given and then mixed with the new one."""
    for pack in WordingPack.objects.filter(questionnaire__study=study, questionnaire__instrument=instrument):
        trail.change("wording.withdrawn", pack, approved_at=None)


def _breaks_answers(old: Definition, new: Definition) -> Iterator[str]:
    """An item is one column of an export and a score is one trend, whichever version gave them."""
    items, scores = {each.key: each for each in new.items}, {each.name: each for each in new.scores}
    for item in old.items:
        if item.key not in items:
            yield f"The item {item.key} is gone."
        elif changed := _differences(item, items[item.key], _FIXED_IN_ITEMS):
            yield f"The item {item.key} changes its {changed}."
    for score in old.scores:
        if score.name not in scores:
            yield f"The score {score.name} is gone."
        elif changed := _differences(score, scores[score.name], _FIXED_IN_SCORES):
            yield f"The score {score.name} changes its {changed}."


def _differences(old: object, new: object, fields: tuple[str, ...]) -> str:
    return " and ".join(name for name in fields if getattr(old, name) != getattr(new, name))
