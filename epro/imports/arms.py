"""Recording treatment arms and strata from a sheet. Only those who may see a row's arm get past its code."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.imports.cells import date_columns, detail_columns, one_of, read_details
from epro.imports.enrolled import REASON, SUBJECT, rows_with_participants, warn_of_names
from epro.imports.outcome import Outcome, all_or_nothing, allocating_sites, check_open_to_imports
from epro.imports.sheet import Sheet
from epro.schedule.protocol import Protocol
from epro.studies.arms import arm_of, set_arm
from epro.studies.details import changed_details
from epro.studies.models import Study
from epro.studies.reader import reader_of
from epro.tables.columns import Column
from epro.tables.dates import DateOrder

# An arm plans nothing, so a whole trial's list can come at once.
MOST_ROWS = 1000


def arm_columns(protocol: Protocol) -> list[Column]:
    arm = Column("arm", ("treatment arm", "treatment", "allocation"), required=False)
    return [SUBJECT, arm, *detail_columns(protocol, strata=True), REASON]


def import_arms(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    content: bytes,
    dates: DateOrder | None = None,
    preview: bool = False,
) -> Outcome:
    """A preview saves nothing and lists every fault. Otherwise any fault refuses the whole sheet."""
    check_open_to_imports(actor, study, arms=True)
    protocol = study.protocol
    sheet = Sheet(content, arm_columns(protocol), most_rows=MOST_ROWS)
    strata = [each for each in protocol.details if sheet.has(each.key)]
    if not sheet.has("arm") and not strata:
        raise Refused("The header has neither the column arm nor a stratum. Use the template.")
    outcome = Outcome(("Participant", "Arm", *(each.name for each in strata), "Result"))
    with all_or_nothing(
        sheet,
        outcome,
        actor=actor,
        now=now,
        study=study,
        action="sheet.arms_imported",
        preview=preview,
        arms=True,
    ):
        read = sheet.dates(date_columns(protocol), dates)
        allowed = study.participants.filter(site__in=allocating_sites(actor, study))
        warn_of_names(sheet, outcome, reader_of(actor, study), study)
        for row, participant in rows_with_participants(sheet, outcome, allowed, once=True, replans=False):
            values = read_details(sheet, row, protocol, read)
            with sheet.checking(row, "arm"):
                # An arm can be called "None".
                cell = sheet.cell(row, "arm")
                arm = one_of(cell if cell in protocol.arms else sheet.text(row, "arm"), protocol.arms, "arms")
                if not sheet.is_sound(row):
                    continue
                participant.study = study
                before, changed = arm_of(participant), changed_details(participant, values, strata=True)
                reason = sheet.text(row, "reason")
                if arm or values:
                    set_arm(
                        actor=actor, now=now, participant=participant, arm=arm, reason=reason, strata=values
                    )
                if before and arm not in ("", before):
                    outcome.warn(row.number, "This replaces an arm that is already recorded.")
                result = "Recorded" if changed or arm not in ("", before) else "No change"
                shown = (participant.code, arm, *(values.get(each.key, "") for each in strata), result)
                outcome.rows.append((row.number, shown))
    return outcome
