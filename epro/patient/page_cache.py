"""A cache of the unanswered question's page that follows a save, which costs more to render than the save.

Only what is the same for every patient is kept. The rest is rendered as a marker, and filled in each time.
"""

import secrets
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils.html import escape

from epro.instruments.definition import Item
from epro.patient.flow import url_before
from epro.patient.presenting import draft_deadline, item_texts, place_in_form, protocol_of, recall_of
from epro.patient.shown_for import mark_of
from epro.patient.urgent import ticket_for
from epro.patient.visitor import wants_larger_text
from epro.responses.entry.progress import Progress
from epro.schedule.protocol import Protocol
from epro.studies.models import WordingPack

# Random, so that no wording can hold it.
_MARK = secrets.token_hex(8)


@dataclass(frozen=True)
class _Shape:
    """Everything that the kept page depends on."""

    document: str
    texts: str
    language: str
    stand_in: bool
    key: str
    place: tuple[tuple[str, int], ...]
    larger_text: bool
    can_decline: bool
    show_lesson: bool
    # Which of the patient's own texts are not empty.
    own: tuple[str, ...]
    pack: WordingPack = field(compare=False)
    protocol: Protocol = field(compare=False)


def is_the_same_for_all(progress: Progress, item: Item) -> bool:
    return item.key not in progress.answers and not item.quotes


def unanswered_page(
    request: HttpRequest,
    progress: Progress,
    item: Item,
    *,
    now: datetime,
    url: str,
    can_decline: bool,
    nickname: str = "",
) -> str:
    """In the active language, which must be the pack's."""
    pack, participant, protocol = progress.pack, progress.assessment.participant, protocol_of(progress)
    site = participant.site
    own = {
        # The one that has just been checked serves again, and masking a new one is slow.
        "csrf_token": request.POST.get("csrfmiddlewaretoken") or get_token(request),
        "page_url": url,
        "back_url": url_before(progress, item),
        "recall": recall_of(progress, item, now),
        "deadline": draft_deadline(progress, now),
        "ticket": ticket_for(progress.assessment, item),
        "shown_for": mark_of(participant),
        "nickname": nickname,
        "name": site.name,
        "phone": site.phone,
        "emergency_number": site.emergency_number,
    }
    wording = (pack.questionnaire.document, pack.texts, pack.language, pack.stand_in)
    place = tuple(place_in_form(progress, item).items())
    choices = (wants_larger_text(request), can_decline, protocol.show_lesson)
    filled = tuple(name for name, text in own.items() if text)
    pieces = list(_pieces(_Shape(*wording, item.key, place, *choices, filled, pack, protocol)))
    pieces[1::2] = [escape(own[name]) for name in pieces[1::2]]
    return "".join(pieces)


@lru_cache(maxsize=1024)
def _pieces(shape: _Shape) -> tuple[str, ...]:
    """Text, and between each two the name of what goes there."""
    wording = shape.pack.wording
    item = wording.definition.item(shape.key)
    own = {name: f"{_MARK}{name}{_MARK}" for name in shape.own}
    context = {
        **item_texts(wording, item, protocol=shape.protocol),
        **dict(shape.place),
        **own,
        "site": own,
        "request": {"get_full_path": own["page_url"]},
        "decline_url": f"{own['page_url']}decline/" if shape.can_decline else "",
        "pack": shape.pack,
        "reads": shape.language,
        "larger_text": shape.larger_text,
    }
    return tuple(render_to_string("patient/question.html", context).split(_MARK))
