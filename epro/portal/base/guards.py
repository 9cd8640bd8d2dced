"""Access decorators for staff views. Each asks epro.studies.access, and hands the view its scope.

A visitor is sent to sign in. Another study's or site's object is a 404, and a role without the right a 403.
"""

import re
from collections.abc import Callable
from datetime import datetime
from functools import wraps
from typing import Any, Concatenate, NoReturn, TypeAlias

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db.models import OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from epro.conduct.updates import catch_up
from epro.errors import NotAllowed, Refused
from epro.portal.base.scopes import ParticipantScope, Scope, StudyScope
from epro.studies import access
from epro.studies.access import Right
from epro.studies.codes import formerly_coded
from epro.studies.models import FormerCode, Participant, Staff

View: TypeAlias = Callable[..., HttpResponseBase]
StaffView: TypeAlias = Callable[Concatenate[Scope, ...], HttpResponseBase]
StudyView: TypeAlias = Callable[Concatenate[StudyScope, ...], HttpResponseBase]
ParticipantView: TypeAlias = Callable[Concatenate[ParticipantScope, ...], HttpResponseBase]

# The starts of routes, whose parameters the guards consume.
STUDY = "studies/<slug:study>/"
PARTICIPANT = f"{STUDY}participants/<slug:participant>/"


def staff_page(view: StaffView) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, /, **route: Any) -> HttpResponseBase:
        if not isinstance(request.user, Staff):
            return redirect_to_login(request.get_full_path())
        scope = Scope(request, request.user.actor, timezone.now())
        return _explaining(scope, lambda: view(scope, **route))

    return guarded


def study_page(right: Right | None, *, whole_study: bool = False) -> Callable[[StudyView], View]:
    """Needs `right` at some site or, with `whole_study`, at all of them. None admits any role in the study.

    The view must still limit what it lists, with `sites_of` or `participants_of`.
    """

    def decorate(view: StudyView) -> View:
        @wraps(view)
        def guarded(outer: Scope, /, study: str, **route: Any) -> HttpResponseBase:
            studies = access.studies_of(outer.actor).select_related("protocol_version")
            found = get_object_or_404(studies, code=study)
            rights = access.rights_somewhere(outer.actor, found)
            scope = StudyScope(outer.request, outer.actor, outer.now, found, rights)
            held = access.rights_of(scope.actor, found) if whole_study else rights
            if right and right not in held:
                return _problem(scope, 403, "You cannot open this page", "Your role does not allow this.")
            return _explaining(scope, lambda: view(scope, **route))

        return staff_page(guarded)

    return decorate


def participant_page(right: Right) -> Callable[[ParticipantView], View]:
    """Needs `right` at the participant's site. Look anything else up through `scope.participant`."""

    def decorate(view: ParticipantView) -> View:
        @wraps(view)
        def guarded(outer: StudyScope, /, participant: str, **route: Any) -> HttpResponseBase:
            return view(participant_scope(outer, participant, right), **route)

        return study_page(right)(guarded)

    return decorate


class _CodeCorrected(Exception):
    def __init__(self, address: str) -> None:
        self.address = address


def participant_scope(outer: StudyScope, code: str, right: Right) -> ParticipantScope:
    allowed = access.participants_of(outer.actor, outer.study, right)
    corrections = FormerCode.objects.filter(participant=OuterRef("pk")).order_by("-pk")
    rows = allowed.select_related("site").annotate(recoded_at=Subquery(corrections.values("replaced_at")[:1]))
    if not (found := rows.filter(code=code).first()):
        _follow_code(outer, code, formerly_coded(allowed, code))
    if found.recoded_at and outer.posted:
        _refuse_form_from_before(found.recoded_at, outer.posted.get("submission", ""))
    catch_up(found, outer.now)
    found.study = outer.study
    rights = access.rights_of(outer.actor, outer.study, found.site)
    return ParticipantScope(
        outer.request, outer.actor, outer.now, outer.study, outer.study_rights, found, rights
    )


def _follow_code(scope: StudyScope, code: str, owner: Participant | None) -> NoReturn:
    """An address with a corrected code leads on to its owner. A form that is sent to it changes nothing."""
    if not owner or scope.study.participants.filter(code=code).exists():
        raise Http404
    messages.info(scope.request, f"The code {code} has been corrected to {owner.code}.")
    old, new = (scope.study_url("participant", each) for each in (code, owner.code))
    if scope.posted is None:
        raise _CodeCorrected(scope.request.get_full_path().replace(old, new, 1))
    if not scope.request.path.endswith("/code/"):
        messages.warning(scope.request, "What you sent was not saved. Enter it again.")
    raise _CodeCorrected(new)


def _refuse_form_from_before(recoded_at: datetime, submission: str) -> None:
    """When it was opened, this address may have been someone else's."""
    opened = re.search(r"\.([0-9]{1,12})$", submission)
    if opened and int(opened[1]) < int(recoded_at.timestamp()):
        raise Refused(
            "A code was corrected after this form was opened, so it may be about someone else. "
            "Open the participant's page and check it, before you enter anything again."
        )


def _explaining(scope: Scope, respond: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    try:
        return respond()
    except _CodeCorrected as corrected:
        return redirect(corrected.address)
    except Http404:
        why = "There is no such page, or it belongs to a study or site where you have no role."
        return _problem(scope, 404, "Page not found", why)
    except NotAllowed as refusal:
        return _problem(scope, 403, "You cannot open this page", str(refusal))
    except Refused as refusal:
        return _problem(scope, 409, "That cannot be done", str(refusal))


def _problem(scope: Scope, status: int, title: str, why: str) -> HttpResponseBase:
    return scope.render("portal/problem.html", {"title": title, "why": why}, status=status)
