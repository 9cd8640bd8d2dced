"""Warning that a typed reason or note seems to identify another participant."""

from django import forms

from epro.portal.base.fields import ReasonField
from epro.portal.base.scopes import ParticipantScope, Scope, StudyScope
from epro.studies.models import Participant
from epro.studies.typed_text.people import known_at, of_others


def name_warnings(scope: Scope, form: forms.BaseForm, may_name: Participant | None = None) -> list[str]:
    """Only of those whose identity the reader sees, since anyone else could use it to guess a name."""
    typed = [
        text
        for name, field in form.fields.items()
        if (isinstance(field, ReasonField) or name in ("reason", "note"))
        and (text := form.cleaned_data.get(name))
    ]
    if not typed or not isinstance(scope, StudyScope) or not (sites := scope.reader.identity_sites):
        return []
    own = [may_name.pk] if may_name else []
    whose = "a participant's"
    if not isinstance(scope, ParticipantScope):
        harm = "and monitors may read this"
    elif scope.study.protocol.export_free_text:
        harm = "and this study's exports include typed text"
    else:
        harm = "which does not belong in this record"
        own, whose = [*own, scope.participant.pk], "another participant's"
    directory = known_at(scope.study.pk, sites)
    warnings = (
        f"“{text[each.start : each.end]}” seems to be {whose} {each.kind}, {harm}."
        for text in typed
        for each in of_others(directory, text, *own)
    )
    return list(dict.fromkeys(warnings))
