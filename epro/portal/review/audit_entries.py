"""Selecting the audit entries that a reader may see, a page at a time."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import BigIntegerField, Case, Exists, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Cast, Replace, StrIndex, Substr

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import TEXT_STORED
from epro.portal.base.pagination import PAGE_SIZE
from epro.responses.models import Answer
from epro.studies.access import Right, participants_of, rights_of, sites_of
from epro.studies.models import Membership, Study

_SHARED_BY_ALL_SITES = ("study", "protocolversion", "questionnaire", "wordingpack")
_ABOUT_STAFF = '{"staff_id": '


@dataclass(frozen=True)
class Stretch:
    """Newest first. A trail can hold millions of entries, so it is paged by id and never counted."""

    entries: list[Entry]
    has_newer: bool
    has_older: bool


def readable_entries(actor: Actor, study: Study) -> list[QuerySet[Entry]]:
    """The study's entries, and those about its staff's accounts. Apart, so that each can use the index."""
    # Typed text is shown with the entry that refers to it.
    entries = Entry.objects.exclude(action=TEXT_STORED)
    own, roles = entries.filter(study_id=study.pk), study.memberships.all()
    if Right.VIEW_RECORDS not in rights_of(actor, study):
        sites = sites_of(actor, study, Right.VIEW_RECORDS)
        roles = roles.filter(site__in=sites)
        of_the_study = (
            Q(subject__in=_SHARED_BY_ALL_SITES)
            | Q(subject="site", subject_id__in=sites.values("pk"))
            | Q(subject="membership", subject_id__in=roles.values("pk"))
            | Q(subject="", actor_kind="staff", actor_id__in=roles.values("staff_id"))
        )
        participants = participants_of(actor, study, Right.VIEW_RECORDS).values("pk")
        own = own.filter(Q(participant_id__in=participants) | (Q(participant_id=None) & of_the_study))
    return [own, _about_accounts(entries.filter(study_id=None), roles)]


def apart_from_answers(instruments: Collection[str]) -> Q:
    """Even with their values withheld, their number and order tell which branch an interview took."""
    answers = Answer.objects.filter(pk=OuterRef("subject_id"), response__instrument__in=instruments)
    return ~Q(Exists(answers), subject="answer") if instruments else Q()


def _about_accounts(system: QuerySet[Entry], roles: QuerySet[Membership]) -> QuerySet[Entry]:
    """By whom an entry is about, not by who made it: an administrator also acts for other studies."""
    start = len(_ABOUT_STAFF) + 1
    digits = Substr("new", start, StrIndex(Replace("new", Value("}"), Value(",")), Value(",")) - start)
    names_staff = Q(subject="", new__startswith=_ABOUT_STAFF) & ~Q(new__startswith=f"{_ABOUT_STAFF}null")
    about = Case(
        When(subject="staff", then="subject_id"),
        When(names_staff, then=Cast(digits, BigIntegerField())),
        When(subject="", new="", actor_kind="staff", then="actor_id"),
    )
    until_they_left = Q(revoked_at=None) | Q(revoked_at__gte=OuterRef("at"))
    return system.annotate(about=about).filter(Exists(roles.filter(until_they_left, staff=OuterRef("about"))))


def stretch_of(sources: list[QuerySet[Entry]], *, before: int | None, after: int | None) -> Stretch:
    if after:
        sources = [each.filter(pk__gt=after).order_by("pk") for each in sources]
    else:
        sources = [(each.filter(pk__lt=before) if before else each).order_by("-pk") for each in sources]
    found = [entry for each in sources for entry in each[: PAGE_SIZE + 1]]
    found.sort(key=lambda entry: entry.pk, reverse=not after)
    page, more = found[:PAGE_SIZE], len(found) > PAGE_SIZE
    return Stretch(page[::-1], more, True) if after else Stretch(page, bool(before), more)
