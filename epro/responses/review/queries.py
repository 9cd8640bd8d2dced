"""Queries: a monitor asks, the site answers, and the monitor closes the query or sends it back."""

from dataclasses import dataclass
from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.errors import Refused
from epro.responses.blinding import require_readable
from epro.responses.models import Query, QueryNote, Response
from epro.responses.review.reviewing import staff_id_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant
from epro.studies.reader import Reader
from epro.studies.typed_text.matching import without
from epro.studies.typed_text.people import directory_of, withheld_from_monitors

Status, Step = Query.Status, QueryNote.Step


@dataclass(frozen=True)
class Move:
    right: Right
    starts_from: tuple[str, ...]
    leads_to: str


MOVES: dict[str, Move] = {
    Step.ANSWERED: Move(Right.MANAGE_PARTICIPANTS, (Status.OPEN, Status.ANSWERED), Status.ANSWERED),
    Step.CLOSED: Move(Right.RAISE_QUERIES, (Status.OPEN, Status.ANSWERED), Status.CLOSED),
    Step.SENT_BACK: Move(Right.RAISE_QUERIES, (Status.ANSWERED,), Status.OPEN),
}


def check_may_query(actor: Actor, response: Response) -> None:
    instead = "someone who rates no participants must handle its queries"
    require_readable(actor, response.participant.study, response, instead)


def raise_query(*, actor: Actor, now: datetime, response: Response, text: str, item: str = "") -> Query:
    """With no `item`, the query is about the whole response."""
    participant = response.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.RAISE_QUERIES) as trail:
        check_may_query(actor, response)
        query = Query(
            participant=participant,
            response=response,
            item=item and response.definition.item(item).key,
            raised_at=now,
            raised_by_id=staff_id_of(actor),
        )
        trail.add("query.raised", query)
        _add_note(trail, query, Step.RAISED, text)
        return query


def move_query(*, actor: Actor, now: datetime, query: Query, step: str, text: str = "") -> None:
    """Answer, send back or close. Only closing needs no text."""
    if not (move := MOVES.get(step)):
        raise Refused("A query can be answered, sent back or closed.")
    with changing_participant(query.participant, actor=actor, now=now, right=move.right) as trail:
        query.refresh_from_db()
        check_may_query(actor, query.response)
        if query.status == Status.CLOSED:
            raise Refused("This query is closed. If there is more to ask, raise a new one.")
        if query.status not in move.starts_from:
            raise Refused("This query is already with the site.")
        trail.change(f"query.{step}", query, status=move.leads_to)
        _add_note(trail, query, step, text)


def _add_note(trail: Trail, query: Query, step: str, text: str) -> None:
    if not text.strip() and step != Step.CLOSED:
        raise Refused("Write a note.")
    note = QueryNote(
        query=query,
        step=step,
        text=trail.free_text(text) if text.strip() else None,
        written_at=trail.now,
        written_by_id=staff_id_of(trail.actor),
    )
    trail.add("query.noted", note)


def identity_in(participant: Participant, text: str) -> list[str]:
    """Which of the participant's details a note seems to give away. Tell only those who see identity."""
    directory = directory_of(participant.study_id, Participant.objects.filter(pk=participant.pk))
    return list(dict.fromkeys(each.kind for each in directory.mentions(text)))


def notes_for(reader: Reader, query: Query) -> list[tuple[QueryNote, str]]:
    """Oldest first, each with its text. The site's answers name nobody to a reader without identity.

    Other notes stay as typed, or a monitor could learn a name by trying words.
    """
    notes, participant = query.notes.select_related("text", "written_by").order_by("pk"), query.participant
    if reader.sees_identity(participant) or all(note.step != Step.ANSWERED for note in notes):
        return [(note, str(note.text or "")) for note in notes]
    directory = withheld_from_monitors(participant.study_id)

    def shown(note: QueryNote) -> str:
        text = str(note.text or "")
        found = directory.mentions(text) if note.step == Step.ANSWERED else []
        return without(text, [(each.start, each.end) for each in found], "[withheld]")

    return [(note, shown(note)) for note in notes]
