"""Importing a sheet of past responses to one questionnaire."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from math import ceil

from django.db import transaction
from django.db.models import Count

from epro.audit.actors import Actor
from epro.audit.trail import LONGEST_TEXT, Trail
from epro.errors import Refused
from epro.imports.outcome import Outcome, all_or_nothing
from epro.imports.placing import add_assessment, check_day, dated_assessment, named_assessment
from epro.imports.sheet import Sheet
from epro.instruments.definition import Definition, Item
from epro.instruments.marks import BLANK, Mark
from epro.instruments.sheets import item_columns, parse_value
from epro.responses.entry.modes import IMPORTED, right_to_enter
from epro.responses.entry.transcribing import asked_of, is_outside_window, store_whole_response
from epro.responses.models import Assessment, Response
from epro.responses.scores.results import scores_of
from epro.schedule.days import spell
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, Study, WordingPack
from epro.studies.questionnaires import definitions_of, pack_for
from epro.studies.status_history import was_paused
from epro.tables.columns import Column, Row
from epro.tables.dates import DateOrder
from epro.tables.values import quoted

# On SQLite, patients' answers wait while an import runs, so both limits keep it to seconds.
MOST_ROWS = 300
# Each form, unlike a diary day, has its participant's whole schedule planned again.
MOST_FORMS_REPLANNED = 80_000


@dataclass(frozen=True)
class _Past:
    row: Row
    on: date
    visit: str
    marks: dict[str, Mark]


def columns_for(definition: Definition) -> list[Column]:
    items = item_columns(definition)
    if clash := {"subject", "date", "visit"}.intersection(item.name for item in items):
        raise Refused(f"{definition.short_name} cannot be imported: it has an item named {min(clash)}.")
    return [
        Column("subject", ("participant", "participant code", "subject id", "code")),
        Column("date", ("answered on",)),
        *([] if definition.diary else [Column("visit", required=False)]),
        *items,
    ]


def _right(definition: Definition) -> Right:
    return right_to_enter(definition, IMPORTED.mode) or Right.MANAGE_PARTICIPANTS


def importable(actor: Actor, study: Study) -> dict[str, Definition]:
    definitions = definitions_of(study)
    held = {
        right for right in set(map(_right, definitions.values())) if sites_of(actor, study, right).exists()
    }
    return {key: each for key, each in definitions.items() if _right(each) in held}


def import_responses(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    instrument: str,
    content: bytes,
    dates: DateOrder | None = None,
    preview: bool = False,
) -> Outcome:
    """A preview saves nothing and lists every fault. Otherwise any fault refuses the whole sheet."""
    definition = importable(actor, study).get(instrument)
    if not definition:
        raise Refused("That is not a questionnaire that you can import into this study.")
    sheet = Sheet(content, columns_for(definition), most_rows=MOST_ROWS)
    outcome, right = Outcome(("Participant", "Date", "Filed under", "Answers")), _right(definition)
    action = "sheet.responses_imported"
    with all_or_nothing(sheet, outcome, actor=actor, now=now, study=study, action=action, preview=preview):
        allowed = participants_of(actor, study, right)
        codes = {code.casefold(): pk for pk, code in allowed.values_list("pk", "code")}
        by_participant = _read(sheet, definition, codes, dates)
        if not definition.diary:
            _check_work(by_participant)
        for participant in allowed.filter(pk__in=by_participant).order_by("pk"):
            with changing_participant(participant, actor=actor, now=now, right=right) as trail:
                # In date order, as they were given: each can move the next round.
                forms = sorted(by_participant[participant.pk], key=lambda each: each.on)
                _import_forms(trail, sheet, outcome, participant, definition, forms)
    return outcome


def _check_work(by_participant: dict[int, list[_Past]]) -> None:
    stored = Assessment.objects.filter(participant__in=by_participant).values_list("participant")
    work = sum(count * len(by_participant[pk]) for pk, count in stored.annotate(Count("pk")))
    if work > MOST_FORMS_REPLANNED:
        raise Refused(
            "These participants' schedules are too long for so many rows at once. "
            f"Split the sheet into {ceil(work / MOST_FORMS_REPLANNED)} parts."
        )


def _read(
    sheet: Sheet, definition: Definition, codes: dict[str, int], order: DateOrder | None
) -> dict[int, list[_Past]]:
    dates = sheet.dates(["date"], order)
    by_participant: dict[int, list[_Past]] = {}
    row_of: dict[tuple[int, date], int] = {}
    for row in sheet.rows:
        subject, date_cell = sheet.cell(row, "subject"), sheet.text(row, "date")
        pk, on = codes.get(subject.casefold()), dates.get(date_cell)
        if not pk:
            unknown = f"{quoted(subject)} is not the code of a participant at your sites."
            sheet.fault(row, "subject", unknown if subject else "The subject is missing.")
        if not date_cell:
            sheet.fault(row, "date", "The date is missing.")
        marks = {}
        for item in definition.items:
            with sheet.checking(row, item.key):
                marks[item.key] = _mark(sheet, row, item)
        if pk and on:
            if (first := row_of.setdefault((pk, on), row.number)) != row.number:
                sheet.fault(row, "date", f"{spell(on)} is repeated for {subject}, who has it in row {first}.")
            if sheet.is_sound(row):
                by_participant.setdefault(pk, []).append(_Past(row, on, sheet.text(row, "visit"), marks))
    return by_participant


def _mark(sheet: Sheet, row: Row, item: Item) -> Mark:
    if item.kind != "text":
        value = parse_value(item, sheet.cell(row, item.key))
        return BLANK if value is None else Mark(value=value)
    text = sheet.text(row, item.key)
    if len(text) > LONGEST_TEXT:
        raise Refused(f"Text can be at most {LONGEST_TEXT:,} characters long.")
    return Mark(text=text) if text else BLANK


def _import_forms(
    trail: Trail,
    sheet: Sheet,
    outcome: Outcome,
    participant: Participant,
    definition: Definition,
    forms: list[_Past],
) -> None:
    pack: WordingPack | None = None
    for past in forms:
        column, recorded = "subject", len(trail.entries)
        try:
            with transaction.atomic():
                pack = pack or pack_for(participant, definition.id)
                column = "date"
                check_day(participant, definition, past.on, participant.today(trail.now))
                if past.visit:
                    column = "visit"
                    planned = named_assessment(participant, definition, past.visit)
                else:
                    planned = dated_assessment(participant, definition, past.on)
                assessment = planned or add_assessment(trail, participant, definition, past.on)
                if all(mark == BLANK for mark in past.marks.values()):
                    column = ""
                response = store_whole_response(
                    trail, assessment, pack, past.marks, giving=IMPORTED, filled_in_on=past.on
                )
        except Refused as refusal:
            del trail.entries[recorded:]  # Their rows were rolled back.
            sheet.fault(past.row, column, str(refusal))
            continue
        for warning in _warnings(response, past, planned):
            outcome.warn(past.row.number, warning)
        asked = asked_of(response.definition, past.marks, first_time=response.first_time)
        answered = sum(past.marks.get(item.key, BLANK) != BLANK for item in asked)
        shown = (participant.code, past.on, assessment.label or "Diary", f"{answered} of {len(asked)}")
        outcome.rows.append((past.row.number, shown))


def _warnings(response: Response, past: _Past, planned: Assessment | None) -> Iterator[str]:
    definition = response.definition
    if past.on < response.participant.enrolled_on:
        yield "Dated before enrolment. It can count towards the baseline."
    if was_paused(response.participant, past.on):
        yield "Dated while their participation was paused. It counts."
    if planned and is_outside_window(planned, past.on):
        yield "Dated outside the window of the visit that it names."
    if not planned and definition.diary:
        yield "Outside the participant's diary periods. It is kept, and counts only if a week covers it."
    elif not planned and not past.visit:
        yield "No unanswered form has this date in its window, so it is filed as unscheduled."
    asked = {item.key for item in asked_of(definition, past.marks, first_time=response.first_time)}
    if extra := [key for key, mark in past.marks.items() if mark != BLANK and key not in asked]:
        yield f"Not asked after the earlier answers, so stored as skipped: {', '.join(extra)}."
    if empty := [name for name, score in scores_of(response).items() if score.value is None]:
        yield f"These answers give no score for: {', '.join(empty)}."
