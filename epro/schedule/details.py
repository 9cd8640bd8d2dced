"""The details that a study records about each participant, such as age or hospital number."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from epro.tables.columns import heading_key

LONGEST_KEY = 24
LONGEST_CODED_VALUE = 60
MOST_CHOICES = 100
KINDS = {"choice": "One of a list", "number": "A number", "date": "A date", "text": "Free text"}
# A detail is a column beside these, in the enrolment sheet. Exports put `detail_` before its key.
RESERVED = frozenset(
    heading_key(heading)
    for headings in (
        "code, participant, participant code, participant id, subject, subject id",
        "site, site code, site id, centre, center",
        "name, full name, patient name, participant name, nickname",
        "email, email address, phone, phone number, telephone, mobile",
        "language, time zone, channel, preferred channel",
        "consent, consent date, consent on, date of consent",
        "enrolment date, enrollment date, enrolled, enrolled on, date of enrolment",
        "day 1, day one, day 1 date",
        "arm, cohort, screened before, event, visit, date, time, reason",
        "status, status date, coded reason, transfer to, transfer date",
        "note, comment, treatment, treatment arm, allocation",
    )
    for heading in headings.split(",")
)


class Detail(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    key: str = Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=LONGEST_KEY)
    name: str = Field(min_length=1, max_length=60)
    kind: Literal["choice", "number", "date", "text"]
    choices: tuple[str, ...] = ()
    # It is then identity: for site staff only, erasable, and in no export.
    identifying: bool = False
    # It came with the randomisation, and is recorded with the arm.
    stratum: bool = False

    @model_validator(mode="after")
    def _keeps_identity_apart(self) -> Self:
        if self.kind == "text" and not self.identifying:
            raise ValueError(f"free text could name someone, so “{self.name}” must be identifying")
        if self.identifying and self.stratum:
            raise ValueError(f"a stratum is exported, so “{self.name}” cannot be identifying as well")
        return self

    @model_validator(mode="after")
    def _choices_can_be_told_apart(self) -> Self:
        if self.kind != "choice" and self.choices:
            raise ValueError(f"“{self.name}” is not one of a list, so it can have no choices")
        if self.kind == "choice" and not 0 < len(self.choices) <= MOST_CHOICES:
            raise ValueError(f"“{self.name}” needs a list of choices, with at most {MOST_CHOICES}")
        if not all(0 < len(each) <= LONGEST_CODED_VALUE and each == each.strip() for each in self.choices):
            raise ValueError(
                f"each choice of “{self.name}” must have 1 to {LONGEST_CODED_VALUE} characters, "
                "with no space at either end"
            )
        if len({" ".join(each.casefold().split()) for each in self.choices}) < len(self.choices):
            raise ValueError(f"“{self.name}” lists a choice twice")
        return self
