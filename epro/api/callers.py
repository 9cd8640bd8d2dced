"""Who is calling, and what they can reach. Each answer comes from epro.studies.access."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone
from ninja.security import HttpBearer

from epro.api.limits import is_open_to_limited
from epro.api.models import Token
from epro.api.problems import LARGEST_BODY as LARGEST_BODY
from epro.api.problems import Failure, too_large
from epro.api.tokens import recognise
from epro.audit.actors import Actor
from epro.errors import NotAllowed
from epro.studies.access import Right, participants_of, rights_somewhere, sites_of
from epro.studies.codes import formerly_coded
from epro.studies.models import Participant, Site, Study
from epro.studies.reader import NOBODY, Reader, reader_of


@dataclass(frozen=True)
class Caller:
    token: Token
    actor: Actor
    now: datetime
    study: Study
    # A token has one role, so these hold at every site that it reaches.
    rights: set[Right]

    @cached_property
    def reader(self) -> Reader:
        return NOBODY if self.token.limited else reader_of(self.actor, self.study)

    def need(self, right: Right) -> None:
        if right not in self.rights:
            raise NotAllowed(f"A token of the role “{self.token.get_role_display()}” cannot do this.")

    @property
    def reading(self) -> Right:
        """Whoever may export the coded record may also read it here."""
        return Right.EXPORT if Right.EXPORT in self.rights else Right.VIEW_RECORDS

    def sites(self) -> QuerySet[Site]:
        return sites_of(self.actor, self.study, self.reading)

    def participants(self) -> QuerySet[Participant]:
        return participants_of(self.actor, self.study, self.reading).select_related("site")

    def participant(self, code: str, among: QuerySet[Participant] | None = None) -> Participant:
        """`among` is `participants()` with whatever should be fetched too."""
        if not (found := (self.participants() if among is None else among).filter(code=code).first()):
            if recoded := formerly_coded(self.participants(), code):
                raise Failure(404, "code_corrected", f"This code was corrected to {recoded.code}.")
            raise Http404
        found.study = self.study
        return found


class Request(HttpRequest):
    """What django-ninja hands an operation once the token is recognised."""

    auth: Caller


class BearerToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Caller:
        now = timezone.now()
        found = recognise(token, now)
        length = str(request.META.get("CONTENT_LENGTH") or "")
        if length.isdecimal() and int(length) > LARGEST_BODY:
            raise too_large()
        study = found.membership.study
        rights = rights_somewhere(found.actor, study)
        if found.limited:
            if not is_open_to_limited(request):
                raise NotAllowed("This token is limited to enrolling and dating.")
            rights &= {Right.VIEW_RECORDS, Right.MANAGE_PARTICIPANTS}
        return Caller(found, found.actor, now, study, rights)


def caller_in(request: Request, study: str, right: Right | None = None) -> Caller:
    """The address names the study, so that a token pasted into the wrong system changes nothing."""
    caller = request.auth
    if study != caller.study.code:
        raise Http404
    if right:
        caller.need(right)
    return caller
