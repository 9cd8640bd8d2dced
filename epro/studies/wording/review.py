"""A pack set beside the wording in use: what changed, and what stands in the way of approving it."""

from collections.abc import Mapping
from dataclasses import dataclass

from epro.instruments.definition import Definition
from epro.instruments.wording import InvalidWording, check_texts
from epro.studies.languages import language_name
from epro.studies.models import WordingPack
from epro.studies.questionnaires import SHIPPED_SOURCE, current_packs, current_questionnaires
from epro.studies.wording.sheets import SheetNotes
from epro.studies.wording.texts import STAFF_ONLY, placeholders, places, texts_of

# Two authors, or two languages, can agree on "No" or "Very little". They do not agree on a sentence.
_SENTENCE_CHARACTERS = 30
# Owners often leave these untranslated.
_SAME_IN_ANY_LANGUAGE = ("title", "copyright")


@dataclass(frozen=True)
class Line:
    key: str
    place: str
    row: int | None
    before: str
    text: str
    problem: str
    doubt: str

    @property
    def changed(self) -> bool:
        return bool(self.text) and self.text != self.before


@dataclass(frozen=True)
class Review:
    pack: WordingPack
    in_use: WordingPack | None
    lines: list[Line]
    remarks: list[str]
    # A later version is in use, or the definition has moved on.
    outdated: bool

    @property
    def problems(self) -> list[Line]:
        return [line for line in self.lines if line.problem]

    @property
    def changed(self) -> list[Line]:
        return [line for line in self.lines if line.changed]

    @property
    def warnings(self) -> list[str]:
        """For the approver to confirm."""
        doubts: dict[str, list[str]] = {}
        for line in self.lines:
            if line.doubt:
                doubts.setdefault(line.doubt, []).append(line.key)
        warnings = [f"{doubt} Check {', '.join(keys)}." for doubt, keys in doubts.items()]
        if self.pack.stand_in and not (self.in_use and self.in_use.stand_in):
            warnings.append("Participants will be given stand-in wording, not the owner's validated text.")
        return self.remarks + warnings


def review_of(pack: WordingPack) -> Review:
    questionnaire = pack.questionnaire
    packs = current_packs(questionnaire.study, questionnaire.instrument)
    in_use = packs.get(pack.language)
    notes, texts, before = SheetNotes.load(pack.sheet_notes), texts_of(pack), texts_of(in_use)
    problems: dict[str, str] = {}
    doubts: dict[str, str] = {}
    if not pack.approved_at:
        problems = {key: notes.gaps.get(key, "Missing.") for key in placeholders(questionnaire.definition)}
        problems = {key: why for key, why in problems.items() if key not in texts}
        for key, whose in _borrowed(pack, packs).items():
            if len(texts[key]) >= _SENTENCE_CHARACTERS:
                problems[key] = f"This is still the {whose} text."
            elif not (in_use and not in_use.stand_in and before.get(key) == texts[key]):
                doubts[key] = f"The same as the {whose} text."
        problems |= unfit_texts(questionnaire.definition, texts)
    lines = [
        Line(
            key,
            place,
            notes.rows.get(key),
            before.get(key, ""),
            texts.get(key, ""),
            problems.get(key, ""),
            doubts.get(key, ""),
        )
        for key, place in places(questionnaire.definition).items()
    ]
    outdated = current_questionnaires(questionnaire.study)[questionnaire.instrument] != questionnaire or bool(
        in_use and in_use.questionnaire == questionnaire and in_use.version > pack.version
    )
    return Review(pack, in_use, lines, notes.remarks, outdated)


def unfit_texts(definition: Definition, texts: Mapping[str, str]) -> dict[str, str]:
    """By key, why a text cannot be used. Keys that have no text are not counted."""
    blank = placeholders(definition)

    def complaint(trying: Mapping[str, str]) -> str:
        try:
            check_texts(definition, {**blank, **trying})
        except InvalidWording as refusal:
            return str(refusal)
        return ""

    if not complaint(texts):
        return {}
    found = {key: complaint({key: text}) for key, text in texts.items()}
    return {key: f"This text {why.rpartition(f': {key} ')[2]}" for key, why in found.items() if why}


def _borrowed(pack: WordingPack, in_use: Mapping[str, WordingPack]) -> dict[str, str]:
    """The patient's texts that repeat another language's or, in an owner's pack, the stand-in's."""
    others = [
        (other, language_name(tag), _SAME_IN_ANY_LANGUAGE)
        for tag, other in in_use.items()
        if tag.partition("-")[0] != pack.language.partition("-")[0]
    ]
    shipped = pack.questionnaire.packs.filter(stand_in=True, source__startswith=SHIPPED_SOURCE)
    stand_ins = [] if pack.stand_in else [(each, "stand-in", ()) for each in shipped]
    texts = texts_of(pack)
    return {
        key: whose
        for other, whose, exempt in [*others, *stand_ins]
        for key, text in texts_of(other).items()
        if key not in (STAFF_ONLY, *exempt)
        and texts.get(key, "").split() == text.split()
        and any(map(str.isalpha, text))
    }
