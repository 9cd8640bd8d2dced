"""The columns of an enrolment sheet, and what each row asks for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.imports.cells import check_not_rounded, date_columns, detail_columns, one_of, read_details
from epro.imports.sheet import Sheet
from epro.schedule.days import check_time_zone, time_zones
from epro.schedule.protocol import Protocol
from epro.studies.access import Right, sites_of
from epro.studies.identity import Contact, check_contact
from epro.studies.languages import language_name, languages_of, offered_language
from epro.studies.models import Participant, Site, Study
from epro.studies.sites import sites_in
from epro.tables.columns import Column, Row, heading_key
from epro.tables.dates import DateOrder
from epro.tables.values import quoted

COLUMNS = [
    Column(name, aliases, required=False)
    for name, aliases in {
        "code": ("participant", "participant code", "participant id", "subject", "subject id"),
        "site": ("site code", "site id", "centre", "center"),
        "name": ("full name", "patient name", "participant name"),
        "email": ("email address",),
        "phone": ("phone number", "telephone", "mobile"),
        "language": (),
        "time_zone": (),
        "consent_date": ("consent", "consent on", "date of consent"),
        "channel": ("preferred channel",),
        "enrolment_date": ("enrollment date", "enrolled", "enrolled on", "date of enrolment"),
        "day_1": ("day one", "day 1 date"),
        "nickname": (),
    }.items()
]
_DATES = ("consent_date", "enrolment_date", "day_1")
_CHANNELS = {"": Participant.Channel.EMAIL.value, "text": Participant.Channel.SMS.value} | {
    heading_key(str(word)): value for value, label in Participant.Channel.choices for word in (value, label)
}


@dataclass(frozen=True)
class Recruit:
    row: Row
    code: str
    site: Site
    contact: Contact
    language: str
    time_zone: str
    channel: str
    consent_on: date | None
    enrolled_on: date | None
    day_one: date | None
    cohort: str = ""
    details: dict[str, str] = field(default_factory=dict)


def enrolment_columns(protocol: Protocol) -> list[Column]:
    cohort = [Column("cohort", required=False)] if protocol.cohorts else []
    return [*COLUMNS, *cohort, *detail_columns(protocol, strata=False)]


def read_recruits(sheet: Sheet, actor: Actor, study: Study, order: DateOrder | None) -> Iterator[Recruit]:
    """The rows that can be read. The others leave their faults in `sheet`."""
    identifying = (each.key for each in study.protocol.details if each.identifying)
    if not any(map(sheet.has, ("code", "name", "email", "phone", *identifying))):
        raise Refused("The header has none of the columns code, name, email and phone. Use the template.")
    sites, own = list(sites_in(study)), list(sites_of(actor, study, Right.MANAGE_PARTICIPANTS))
    languages = {language_name(tag).casefold(): tag for tag in languages_of(study)}
    offered = cache(partial(offered_language, study))
    zones = {zone.casefold(): zone for zone in time_zones()}
    dates = sheet.dates([*_DATES, *date_columns(study.protocol)], order)
    for row in sheet.rows:
        cells = {column.name: sheet.text(row, column.name) for column in COLUMNS}
        for detail in ("name", "phone", "nickname"):
            # Pasted text brings hard spaces, tabs and line breaks with it.
            cells[detail] = " ".join(cells[detail].split())
        with sheet.checking(row, "site"):
            site = site_named(cells["site"], sites, own)
        for detail in ("name", "email", "phone", "nickname"):
            with sheet.checking(row, detail):
                check_contact(Contact(**{detail: cells[detail]}))
        with sheet.checking(row, "phone"):
            check_not_rounded(cells["phone"])
        with sheet.checking(row, "language"):
            language = languages.get(cells["language"].casefold()) or offered(cells["language"] or "en")
        if zone := zones.get(cells["time_zone"].casefold().replace(" ", "_"), cells["time_zone"]):
            with sheet.checking(row, "time_zone"):
                check_time_zone(zone)
        channel = _CHANNELS.get(heading_key(cells["channel"]), "")
        if not channel:
            sheet.fault(row, "channel", f"{quoted(cells['channel'])} is not one of email, sms and none.")
        with sheet.checking(row, "cohort"):
            cohort = one_of(sheet.text(row, "cohort"), study.protocol.cohorts, "cohorts")
        details = read_details(sheet, row, study.protocol, dates)
        if sheet.is_sound(row):
            contact = Contact(cells["name"], cells["email"], cells["phone"], cells["nickname"] or None)
            consent_on, enrolled_on, day_one = (dates.get(cells[name]) for name in _DATES)
            yield Recruit(
                row,
                cells["code"],
                site,
                contact,
                language,
                zone,
                channel,
                consent_on,
                enrolled_on,
                day_one,
                cohort,
                details,
            )


def site_named(cell: str, sites: list[Site], own: list[Site], whose: str = "your sites") -> Site:
    choices = ", ".join(site.code for site in own)
    if not cell:
        if len(own) == 1:
            return own[0]
        raise Refused(f"The site is missing. Give one of {choices}.")
    # Spreadsheets turn the code 01 into 1.
    found = [site for site in sites if site.code == cell] or [
        site for site in sites if heading_key(cell) in (heading_key(site.code), heading_key(site.name))
    ]
    if len(found) != 1 or found[0] not in own:
        raise Refused(f"{quoted(cell)} is not one of {whose}: {choices}.")
    return found[0]
