"""What a program may send. An unknown field is refused, so that a misspelt one is never ignored."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool

from epro.audit.trail import LONGEST_TEXT
from epro.exports.formats import FORMATS
from epro.studies.identity import LONGEST_DETAIL, LONGEST_NICKNAME


def _written_out(value: object) -> object:
    """pydantic would take 0 for 1 January 1970."""
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        raise ValueError("write a date as YYYY-MM-DD")
    return value


def _plain(text: str) -> str:
    if "\0" in text:
        raise ValueError("text cannot hold a NUL character")
    return text


def _with_offset(value: object) -> datetime:
    if not (isinstance(value, str) and (moment := datetime.fromisoformat(value)).tzinfo):
        raise ValueError("write a time with its offset, such as 2026-03-02T18:00:00Z")
    return moment


def _as_typed(value: object) -> object:
    """A number may come as one, and null stands for no value."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{Decimal(str(value)):f}"
    return "" if value is None else value


Moment = Annotated[datetime, BeforeValidator(_with_offset)]
Day = Annotated[date, BeforeValidator(_written_out)]
Line = Annotated[str, Field(max_length=LONGEST_DETAIL), AfterValidator(_plain)]
Reason = Annotated[str, Field(max_length=LONGEST_TEXT), AfterValidator(_plain)]
# Sorted, so that the same details in another order make the same request.
Details = Annotated[
    dict[Line, Annotated[Line, BeforeValidator(_as_typed, json_schema_input_type=str | float | None)]],
    AfterValidator(lambda values: dict(sorted(values.items()))),
]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)


class Warned(Body):
    accept_warnings: StrictBool = Field(default=False, description="Go ahead where the portal would warn.")


class Enrolment(Warned):
    site: Line = Field(description="The site's code.")
    code: Line = Field(default="", description="Empty for the site's next number.")
    name: Line = ""
    email: Line = ""
    phone: Line = ""
    channel: Literal["email", "sms", "none"] = "email"
    language: Line = "en"
    time_zone: Line = Field(default="", description="An IANA name. Empty for the site's.")
    consent_on: Day | None = None
    day_one: Day | None = None
    nickname: Annotated[str, Field(max_length=LONGEST_NICKNAME), AfterValidator(_plain)] = Field(
        default="",
        description="For people who share an address or number. It greets them on their pages and in "
        "messages, so it must reveal nothing about them.",
    )
    # Stored receipts are digests of the fields in this order, without those that have their default.
    enrolled_on: Day | None = Field(default=None, description="Null for today. It can be in the past.")
    cohort: Line = ""
    details: Details = Field(default={}, description="The study's own, by key, other than strata.")


class DateChange(Warned):
    on: Day
    reason: Reason = Field(default="", description="Needed to move a Day 1 that is already set.")


class EnrolmentDateChange(Warned):
    on: Day
    reason: Reason


class DetailsChange(Body):
    details: Details = Field(description="By key. Null or empty removes one, and one left out stays.")
    reason: Reason = Field(default="", description="Needed to change or remove a value.")


class ArmChange(Body):
    arm: Line = Field(default="", description="Empty to record only strata.")
    strata: Details = Field(default={}, description="By key.")
    reason: Reason = Field(default="", description="Needed to change a value, and after the lock.")


class Withdrawal(Warned):
    on: Day = Field(description="The day it happened.")
    reason: Reason


class ExportFilters(Body):
    sites: list[Line] = Field(default=[], description="Codes. Empty for all that the token reaches.")
    instruments: list[Line] = []
    since: Day | None = None
    until: Day | None = None
    as_of: Moment | None = Field(default=None, description="A data cut: values as they stood then.")


class ExportOrder(Body):
    format: Line = Field(default="csv", description=f"One of {', '.join(FORMATS)}.")
    filters: ExportFilters = ExportFilters()
