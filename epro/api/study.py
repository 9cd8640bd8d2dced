"""The token's own description, and its study's sites and visits."""

from datetime import datetime
from typing import Any

from ninja import Field, Router, Schema

from epro.api.callers import Request, caller_in
from epro.api.problems import PROBLEMS
from epro.studies.languages import languages_of

router = Router(tags=["Study"])


class TokenFacts(Schema):
    study: str
    role: str
    site: str | None = Field(description="Null for all sites.")
    sees_arm: bool
    expires_at: datetime


class Site(Schema):
    code: str
    name: str
    country: str
    time_zone: str


class Visit(Schema):
    key: str
    name: str
    anchor: str = Field(description="What `day` counts from.")
    day: int = Field(description="There is no day 0.")
    days_before: int
    days_after: int
    instruments: list[str]


class Study(Schema):
    code: str
    name: str
    status: str
    synthetic: bool
    languages: list[str]
    instruments: list[str]
    sites: list[Site] = Field(description="Those that the token reaches.")
    visits: list[Visit]


@router.get("/token", response={200: TokenFacts, **PROBLEMS})
def read_token(request: Request) -> dict[str, Any]:
    """What this token reaches, and until when."""
    token = request.auth.token
    return {
        "study": request.auth.study.code,
        "role": token.role,
        "site": token.site.code if token.site else None,
        "sees_arm": token.sees_arm,
        "expires_at": token.expires_at,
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
        "visits": [
            each.model_dump() | {"anchor": each.due.anchor, "day": each.due.day, "instruments": each.forms}
            for each in protocol.visits
        ],
    }
