"""Keying in a form that was filled in on paper."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime

from django.utils.crypto import salted_hmac

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.instruments.definition import Definition, Item
from epro.instruments.marks import BLANK, Mark, UnclearMark, read_mark
from epro.responses.attesting import require_attested
from epro.responses.entry.modes import Giving, Mode, may_decline, right_to_enter
from epro.responses.entry.quoting import is_first_time
from epro.responses.entry.transcribing import asked_of, store_whole_response
from epro.responses.models import Assessment, Response
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import WordingPack
from epro.studies.status_history import was_paused

ON_PAPER = Giving(Mode.PAPER)


def question_numbers(definition: Definition) -> dict[str, int]:
    """The same on the sheet and on the screen."""
    return {item.key: number for number, item in enumerate(definition.items, 1)}


def wording_mark(pack: WordingPack) -> str:
    """Printed on each page: the language, the definition's version and the pack's."""
    return f"{pack.language.upper()} {pack.questionnaire.version}.{pack.version}"


def printable_packs(assessment: Assessment) -> list[WordingPack]:
    """Every wording that a sheet can have been printed in, newest first."""
    packs = WordingPack.objects.filter(
        questionnaire__study=assessment.participant.study_id,
        questionnaire__instrument=assessment.instrument,
        approved_at__isnull=False,
    )
    return list(packs.select_related("questionnaire").order_by("-questionnaire__version", "-version", "pk"))


def read_entry(assessment: Assessment, definition: Definition, item: Item, typed: str) -> Mark:
    def draw(item: Item, codes: tuple[int, int]) -> int:
        # Keyed by a secret, so nobody can foresee it, and by the question, so no retry can change it.
        lot = salted_hmac("epro.responses.paper", f"{assessment.pk} {item.key} {codes}", algorithm="sha256")
        return codes[lot.digest()[0] % 2]

    allowed = may_decline(definition, assessment.participant.study.protocol)
    return read_mark(definition, item, typed, may_decline=allowed, draw=draw)


def _read_sheet(assessment: Assessment, definition: Definition, typed: Mapping[str, str]) -> dict[str, Mark]:
    marks = {}
    for key, entry in typed.items():
        try:
            marks[key] = read_entry(assessment, definition, definition.item(key), entry)
        except UnclearMark as problem:
            raise Refused(f"Question {question_numbers(definition)[key]}: {problem}") from None
    return marks


def enter_paper_form(
    *,
    actor: Actor,
    now: datetime,
    assessment: Assessment,
    pack: WordingPack,
    typed: Mapping[str, str],
    filled_in_on: date,
    reason: str = "",
    replacing: Response | None = None,
) -> Response:
    """`typed` is by item key, in the notation of epro.instruments.marks."""
    definition = pack.questionnaire.definition
    right = right_to_enter(definition, Mode.PAPER)
    with changing_participant(assessment.participant, actor=actor, now=now, right=right) as trail:
        if right == Right.INTERVIEW_BLIND:
            require_attested(actor, assessment, now)
        return store_whole_response(
            trail,
            assessment,
            pack,
            _read_sheet(assessment, definition, typed),
            giving=ON_PAPER,
            filled_in_on=filled_in_on,
            reason=reason,
            replacing=replacing,
        )


def paper_warnings(
    assessment: Assessment,
    definition: Definition,
    typed: Mapping[str, str],
    filled_in_on: date,
    replacing: Response | None,
) -> list[str]:
    """What to check before saving. It never tells how a double mark will be drawn."""
    marks = _read_sheet(assessment, definition, typed)
    if all(mark == BLANK for mark in marks.values()):
        raise Refused("There is no answer to save.")
    first_time = is_first_time(assessment.participant, definition)
    warnings = [*_about_marks(definition, marks, first_time)]
    warnings += spacing_warnings(assessment, definition, filled_in_on)
    if was_paused(assessment.participant, filled_in_on):
        warnings.append(f"Their participation was paused on {spell(filled_in_on)}. The form will count.")
    if replacing:
        warnings.append(
            "This form was begun on screen and not sent. Those answers will be kept as expired, "
            "and the paper form will count instead."
        )
    return warnings


def _about_marks(definition: Definition, marks: Mapping[str, Mark], first_time: bool) -> Iterator[str]:
    asked = asked_of(definition, marks, first_time=first_time)
    gaps, several, not_asked = [], [], []
    for number, item in enumerate(definition.items, 1):
        mark = marks.get(item.key, BLANK)
        if item not in asked:
            if mark != BLANK:
                not_asked.append(number)
        elif mark.reading == "several_marks":
            several.append(number)
        elif mark == BLANK and not item.optional:
            gaps.append(number)
    for numbers, what in [
        (gaps, "Left blank"),
        (several, "More than one mark, so stored as missing"),
        (not_asked, "Answered, but not asked after the earlier answers, so stored as skipped"),
    ]:
        if numbers:
            yield f"{what}: question{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers))}."


def spacing_warnings(
    assessment: Assessment, definition: Definition, on: date, *, apart_from: Response | None = None
) -> Iterator[str]:
    protocol = assessment.participant.study.protocol
    if not (gap := protocol.least_gap_days.get(definition.id, definition.spacing_days)):
        return
    others = assessment.participant.responses.filter(
        instrument=definition.id, status=Response.Status.COMPLETED
    ).order_by("answered_on")
    if apart_from:
        others = others.exclude(pk=apart_from.pk)
    for other in others.values_list("answered_on", flat=True):
        if abs((on - other).days) < gap:
            yield f"Another {definition.short_name} was answered on {spell(other)}, under {gap} days apart."
