"""Changing cohorts, details, statuses and sites from a sheet. An empty cell leaves things as they are."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime

from epro.audit.actors import Actor
from epro.conduct import participation, transfers
from epro.conduct.course.repeats import is_recorded
from epro.conduct.course.unreached import unreached_warnings
from epro.conduct.events import set_cohort
from epro.conduct.occurrences.warnings import warnings_for_cohort
from epro.errors import Refused
from epro.imports.cells import date_columns, detail_columns, one_of, read_details
from epro.imports.enrolled import MOST_ROWS, REASON, SUBJECT, rows_with_participants, warn_of_names
from epro.imports.enrolment_rows import site_named
from epro.imports.outcome import Outcome, all_or_nothing
from epro.imports.sheet import Sheet
from epro.schedule.days import spell
from epro.schedule.protocol import Protocol
from epro.studies.access import Right, participants_of
from epro.studies.details import changed_details, declared, set_details
from epro.studies.models import Participant, Study
from epro.studies.reader import reader_of
from epro.studies.sites import sites_in
from epro.studies.status_grounds import GROUNDS
from epro.tables.columns import Column, Row
from epro.tables.dates import DateOrder

_STATUSES = {value: str(label) for value, label in Participant.Status.choices}
_OWN = ("status", "status_date", "coded_reason", "transfer_to", "transfer_date")


def change_columns(protocol: Protocol) -> list[Column]:
    cohort = [Column("cohort", required=False)] if protocol.cohorts else []
    own = [Column(name, required=False) for name in _OWN]
    return [SUBJECT, *cohort, *detail_columns(protocol, strata=False), *own, REASON]


def import_changes(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    content: bytes,
    dates: DateOrder | None = None,
    preview: bool = False,
) -> Outcome:
    """A preview saves nothing and lists every fault. Otherwise any fault refuses the whole sheet."""
    columns = change_columns(study.protocol)
    sheet = Sheet(content, columns, most_rows=MOST_ROWS)
    if not any(sheet.has(column.name) for column in columns if column not in (SUBJECT, REASON)):
        raise Refused("The header names nothing that this sheet can change. Use the template.")
    outcome, action = Outcome(("Participant", "Name", "Changes")), "sheet.changes_imported"
    with all_or_nothing(sheet, outcome, actor=actor, now=now, study=study, action=action, preview=preview):
        read = sheet.dates(["status_date", "transfer_date", *date_columns(study.protocol)], dates)
        allowed, reader = participants_of(actor, study, Right.MANAGE_PARTICIPANTS), reader_of(actor, study)
        replans = sheet.has("cohort") or sheet.has("status")
        warn_of_names(sheet, outcome, reader, study)
        for row, participant in rows_with_participants(sheet, outcome, allowed, once=True, replans=replans):
            contact = reader.contact(participant)
            done = "; ".join(_RowOfChanges(actor, now, sheet, outcome, row, participant, read).carry_out())
            outcome.rows.append(
                (row.number, (participant.code, contact and contact.name, done or "No change"))
            )
    return outcome


@dataclass(frozen=True)
class _RowOfChanges:
    actor: Actor
    now: datetime
    sheet: Sheet
    outcome: Outcome
    row: Row
    participant: Participant
    dates: Mapping[str, date]

    def carry_out(self) -> Iterator[str]:
        """Says what it changed. The transfer comes last, because it can end the right to change the rest."""
        details = read_details(self.sheet, self.row, self.participant.study.protocol, self.dates)
        for column, step in [
            ("cohort", self._cohort()),
            ("reason", self._details(details)),
            ("status", self._status()),
            ("transfer_to", self._transfer()),
        ]:
            if self.sheet.is_sound(self.row):
                with self.sheet.checking(self.row, column):
                    yield from step

    def _text(self, column: str) -> str:
        return self.sheet.text(self.row, column)

    def _date(self, column: str) -> date:
        if not (on := self.dates.get(self._text(column))):
            raise Refused(f"Give the date too, in the column {column}.")
        return on

    def _warn(self, warnings: list[str]) -> None:
        for warning in warnings:
            self.outcome.warn(self.row.number, warning)

    def _cohort(self) -> Iterator[str]:
        who = self.participant
        cohort = one_of(self._text("cohort"), who.study.protocol.cohorts, "cohorts")
        if cohort and cohort != who.cohort:
            self._warn(warnings_for_cohort(who, cohort, self.now))
            set_cohort(
                actor=self.actor, now=self.now, participant=who, cohort=cohort, reason=self._text("reason")
            )
            yield f"Cohort: {cohort}"

    def _details(self, values: Mapping[str, str]) -> Iterator[str]:
        who = self.participant
        if changed := changed_details(who, values, strata=False):
            set_details(
                actor=self.actor, now=self.now, participant=who, values=changed, reason=self._text("reason")
            )
            yield from (
                f"{declared(who.study.protocol, key).name}: {value}" for key, value in changed.items()
            )

    def _status(self) -> Iterator[str]:
        who, status = self.participant, one_of(self._text("status"), _STATUSES, "statuses")
        if not status:
            if self._text("status_date") or self._text("coded_reason"):
                raise Refused("Give the status too.")
            return
        if status == who.status and not self._text("status_date"):
            return
        on, ground = self._date("status_date"), one_of(self._text("coded_reason"), GROUNDS, "coded reasons")
        if not is_recorded(who, status, on, ground):
            participation.check_change(who, status, on, self.now, ground)
            self._warn(participation.warnings_for_change(who, status, on))
            self._warn(list(unreached_warnings(who, status, on)))
            participation.change_status(
                actor=self.actor,
                now=self.now,
                participant=who,
                status=status,
                on=on,
                ground=ground,
                reason=self._text("reason"),
            )
            yield f"{who.get_status_display()} from {spell(on)}"

    def _transfer(self) -> Iterator[str]:
        who = self.participant
        if not self._text("transfer_to"):
            if self._text("transfer_date"):
                raise Refused("Give the site too, in the column transfer_to.")
            return
        sites = list(sites_in(who.study))
        site = site_named(self._text("transfer_to"), sites, sites, "the study's sites")
        if site.pk != who.site_id:
            on = self._date("transfer_date")
            transfers.check_transfer(who, site, on, self.now)
            self._warn(transfers.warnings_for_move(who, site, ""))
            transfers.transfer(
                actor=self.actor, now=self.now, participant=who, site=site, on=on, reason=self._text("reason")
            )
            yield f"Transferred to site {site.code} from {spell(on)}"
