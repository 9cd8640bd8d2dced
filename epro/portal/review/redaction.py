"""Listing a record's typed text, and redacting it."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.utils.http import url_has_allowed_host_and_scheme

from epro.audit.models import FreeText
from epro.audit.trail import LONGEST_TEXT
from epro.display.audit_entries import lines_for
from epro.display.notes import notes_in
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import participant_page, study_page
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.studies.access import Right
from epro.studies.models import Participant
from epro.studies.typed_text.forgetting import mentions_of
from epro.studies.typed_text.matching import Directory
from epro.studies.typed_text.people import known_at, of_others
from epro.studies.typed_text.redacting import Ground, redact_text


class RedactionForm(forms.Form):
    hides_optional = True
    words = forms.CharField(
        label="Words to remove",
        help_text="One name or passage on each line. Each becomes “[redacted]”.",
        required=False,
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 3, "dir": "auto"}),
    )
    whole = forms.BooleanField(label="Remove the whole text instead", required=False)
    ground = forms.ChoiceField(label="Why", choices=Ground.choices)


def _known_to(scope: ParticipantScope) -> Directory:
    return known_at(scope.study.pk, scope.reader.identity_sites)


def _others_in(directory: Directory, text: FreeText) -> list[str]:
    found = of_others(directory, text.text, text.participant_id)
    return list(dict.fromkeys(text.text[each.start : each.end] for each in found))


@participant_page(Right.MANAGE_PARTICIPANTS)
def list_notes(scope: ParticipantScope) -> HttpResponse:
    # A reason is stored more than once, and redacting one copy redacts them all.
    notes = list(
        {
            each.text.text: each for each in notes_in(scope.reader, scope.study, scope.participant)[::-1]
        }.values()
    )
    lines, directory = lines_for(scope.reader, scope.study, [each.entry for each in notes]), _known_to(scope)
    rows = [
        (note.text, line, _others_in(directory, note.text)) for note, line in zip(notes, lines, strict=True)
    ]
    return scope.render("portal/review/notes.html", {"title": "Typed text", "rows": rows})


def _readable(scope: StudyScope, participant: Participant | None, pk: int) -> FreeText:
    for note in notes_in(scope.reader, scope.study, participant):
        if note.text.pk == pk:
            return note.text
    raise Http404


def _redaction_page(scope: StudyScope, text: FreeText, suggested: list[str], back: str) -> HttpResponse:
    came_from = scope.request.GET.get("back", "")
    if came_from.startswith("/") and url_has_allowed_host_and_scheme(came_from, allowed_hosts=None):
        back = came_from

    def save(cleaned: Cleaned) -> str:
        passages = None if cleaned["whole"] else cleaned["words"].splitlines()
        redact_text(actor=scope.actor, now=scope.now, text=text, ground=cleaned["ground"], passages=passages)
        return back

    return action_page(
        scope,
        RedactionForm(scope.posted, initial={"words": "\n".join(suggested)}),
        save,
        title="Redact typed text",
        intro="This cannot be undone. The words go from every copy of this text in the record, and from the "
        "audit trail, which keeps who removed them and when. No signature lapses.",
        button="Redact",
        done="The text is redacted.",
        template="portal/review/redact.html",
        context={"text": text, "back": back},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def redact(scope: ParticipantScope, text: int) -> HttpResponse:
    found = _readable(scope, scope.participant, text)
    return _redaction_page(scope, found, _others_in(_known_to(scope), found), scope.participant_url("notes"))


@study_page(Right.MANAGE_STUDY, whole_study=True)
def redact_for_study(scope: StudyScope, text: int) -> HttpResponse:
    return _redaction_page(scope, _readable(scope, None, text), [], scope.study_url("audit"))


def mentions_panel(scope: ParticipantScope) -> dict[str, Any]:
    """For the erasure page. It gives no note's words, which this reader may not be allowed to read."""
    found = mentions_of(scope.participant)
    doubtful = {(each.text.participant_id, each.text.text): each.text for each in found if each.doubtful}
    theirs = scope.study.participants.filter(site__in=scope.reader.identity_sites)
    codes: dict[int | None, str] = dict(
        theirs.filter(pk__in=[0, *(owner for owner, _ in doubtful if owner)]).values_list("pk", "code")
    )
    to_check = [(codes[owner], text.pk) for (owner, _), text in doubtful.items() if owner in codes]
    return {
        "removed": len({(each.text.participant_id, each.text.text) for each in found if each.plain}),
        "to_check": to_check,
        "elsewhere": len(doubtful) - len(to_check),
    }
