"""Paging through the responses that have changed since a cursor."""

import re
from typing import Annotated, Any

from ninja import Router
from ninja.params.functions import Query
from pydantic import BaseModel, Field

from epro.api.callers import Caller, Request, caller_in
from epro.api.feed_positions import catch_up
from epro.api.models import Change, Round
from epro.api.problems import PROBLEMS, Failure, Problem
from epro.api.responses import Response, responses_for
from epro.audit.snapshot import snapshot
from epro.audit.trail import recording

LARGEST_PAGE = 500
# The token's site, the position, and the mark of the round that gave it.
_CURSOR = re.compile(r"([0-9]{1,18})-([0-9]{1,18})-([0-9a-f]{16})")
router = Router(tags=["Responses and scores"])


class ResponsePage(BaseModel):
    responses: list[Response]
    cursor: str = Field(description="Send it with the next request, now or on another day.")
    more: bool = Field(description="Ask again at once. This can be true of a page that is short or empty.")


@router.get("/studies/{slug:study}/responses", response={200: ResponsePage, 410: Problem, **PROBLEMS})
def list_changed_responses(
    request: Request,
    study: str,
    cursor: Annotated[str, Query(description="Leave out to start from the beginning.")] = "",
    limit: Annotated[int, Query(ge=1, le=LARGEST_PAGE)] = 100,
) -> dict[str, Any]:
    """Responses completed, left partial, corrected, rescored or voided since the cursor.

    All of a participant's come again when their code or site changes. One comes again when its form
    leaves its visit or returns to it.

    Each comes whole, with its answers and scores. Store it by `id`, in place of any earlier copy.
    """
    caller = caller_in(request, study)
    after = _position(caller, cursor)
    found, caught_up = _changes(caller, after, limit + 1), True
    if len(found) <= limit:
        caught_up = catch_up(caller.study)
        found = _changes(caller, after, limit + 1)
    responses = []
    if page := found[:limit]:
        with snapshot():
            responses = responses_for(caller.reader, caller.study, [pk for pk, _, _ in page])
        _, position, mark = page[-1]
        cursor = f"{caller.token.site_id or 0}-{position}-{mark}"
        with recording(actor=caller.actor, now=caller.now, study_id=caller.study.pk) as trail:
            trail.event("responses.fetched", {"responses": len(page), "after": after, "until": position})
    return {"responses": responses, "cursor": cursor, "more": len(found) > limit or not caught_up}


def _changes(caller: Caller, after: int, most: int) -> list[tuple[int, int, str]]:
    changes = Change.objects.filter(
        study=caller.study, position__gt=after, response__participant__site__in=list(caller.sites())
    )
    return list(changes.order_by("position").values_list("response_id", "position", "round__mark")[:most])


def _position(caller: Caller, cursor: str) -> int:
    if not cursor:
        return 0
    if not (parts := _CURSOR.fullmatch(cursor)):
        raise Failure(422, "invalid", "This is not a cursor. Send it exactly as it was given.")
    site, position, mark = int(parts[1]), int(parts[2]), parts[3]
    rounds = Round.objects.filter(study=caller.study, mark=mark, last_position__gte=position)
    if site != (caller.token.site_id or 0) or not rounds.exists():
        raise Failure(
            410,
            "cursor_gone",
            "This cursor is from another study or site, or is newer than the backup that this server was "
            "restored from. Start again without one.",
        )
    return position
