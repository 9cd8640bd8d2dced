"""The token's own description, and its study's sites, visits, events and details."""

from datetime import date, datetime
from typing import Any

from ninja import Field, Router, Schema

from epro.api.callers import Request, caller_in
from epro.api.problems import PROBLEMS
from epro.schedule import protocol as planned
from epro.studies.languages import languages_of

router = Router(tags=["Study"])


class TokenFacts(Schema):
    study: str
    role: str
    site: str | None = Field(description="Null for all sites.")
    sees_arm: bool
    expires_at: datetime
    limited: bool = Field(default=False, description="It can only enrol and set dates.")


class Site(Schema):
    code: str
    name: str
    country: str
    time_zone: str
    closed_on: date | None = Field(default=None, description="Nobody can join a closed site.")


class Offset(Schema):
    months: int = Field(description="Calendar months, counted first.")
    weeks: int
    day: int = Field(description="1 is the date that the months and weeks lead to.")


class Visit(Schema):
    key: str
    name: str
    anchor: str = Field(description="What `day` counts from.")
    day: int = Field(
        description="There is no day 0. It includes `offset`'s weeks, and its months at mean length."
    )
    days_before: int
    days_after: int
    instruments: list[str]
    offset: Offset | None = Field(default=None, description="From `anchor`, as the protocol gives it.")
    cohorts: list[str] = Field(default=[], description="Empty if it is for everyone.")


class Event(Schema):
    key: str
    name: str
    many: bool = Field(description="It can happen many times, each with its own forms.")
    marks: str = Field(description="Empty, `appointment`, `day_one` or `off_treatment`.")
    cancels_rest: bool
    spares: list[str] = Field(description="The keys of what it does not cancel.")
    patient_reports: bool


class Detail(Schema):
    key: str
    name: str
    kind: str
    choices: list[str]
    identifying: bool
    stratum: bool


class Study(Schema):
    code: str
    name: str
    status: str
    synthetic: bool
    languages: list[str]
    instruments: list[str]
    sites: list[Site] = Field(description="Those that the token reaches.")
    visits: list[Visit]
    events: list[Event] = []
    cohorts: list[str] = []
    details: list[Detail] = []
    uses_day_one: bool = True


def _visit(visit: planned.Visit) -> dict[str, Any]:
    days = visit.due.usual_days
    return visit.model_dump() | {
        "anchor": visit.due.anchor,
        "day": days + 1 if days >= 0 else days,
        "offset": visit.due,
        "instruments": visit.forms,
    }


@router.get("/token", response={200: TokenFacts, **PROBLEMS})
def read_token(request: Request) -> dict[str, Any]:
    """What this token reaches, and until when."""
    token = request.auth.token
    return {
        "study": request.auth.study.code,
        "role": token.role,
        "site": token.site.code if token.site else None,
        "sees_arm": token.sees_arm and not token.limited,
        "expires_at": token.expires_at,
        "limited": token.limited,
    }


@router.get("/studies/{slug:study}", response={200: Study, **PROBLEMS})
def read_study(request: Request, study: str) -> dict[str, Any]:
    caller = caller_in(request, study)
    found, protocol = caller.study, caller.study.protocol
    return {
        "code": found.code,
        "name": found.name,
        "status": found.status,
        "synthetic": found.synthetic,
        "languages": languages_of(found),
        "instruments": sorted(protocol.instruments),
        "sites": list(caller.sites()),
        "visits": [_visit(each) for each in protocol.visits],
        "events": protocol.events,
        "cohorts": protocol.cohorts,
        "details": protocol.details,
        "uses_day_one": protocol.uses_day_one,
    }
