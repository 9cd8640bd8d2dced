"""What a finished file holds, and so whether it may still be fetched."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.db.models import Max

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import TEXT_REDACTED
from epro.jobs.kinds import Holds, kind_named
from epro.jobs.models import Job
from epro.studies.access import Right, participants_of, rights_of, sites_of
from epro.studies.models import Identity, Study
from epro.studies.site_history import departures

# Stands among the ids of sites for a right that is held over the whole study.
_WHOLE_STUDY = 0
# Each takes words out of a record.
_UNSAYING = (TEXT_REDACTED, "response.refiled")


@dataclass(frozen=True)
class Before:
    """Noted before any data is read, so that a change while the file is made counts against it."""

    places: dict[Right, set[int]]
    erasures: list[str]
    # Each participant's site, by their id.
    whereabouts: dict[int, int] = field(default_factory=dict)
    last_entry: int = 0


def note_before(job: Job, right: Right) -> Before:
    return Before(
        {each: _places(job.actor, job.study, each) for each in (right, Right.SEE_IDENTITY, Right.SEE_ARM)},
        _erasures(participant__study=job.study_id),
        _whereabouts(job),
        Entry.objects.filter(study_id=job.study_id).aggregate(last=Max("pk"))["last"] or 0,
    )


def contents_of(job: Job, right: Right, before: Before, holds: Holds) -> dict[str, Any]:
    """The value of `Job.holds`."""
    rights = [right, *[Right.SEE_IDENTITY] * holds.identity, *[Right.SEE_ARM] * holds.arm]
    places = {each: before.places[each] | _places(job.actor, job.study, each) for each in rights}
    covered = places[right] if holds.sites is None else set(holds.sites)
    needs = {each.name: sorted(covered & held) for each, held in places.items()}
    needs[right.name] = sorted(covered)
    erasable = holds.free_text or bool(needs.get(Right.SEE_IDENTITY.name))
    ever = [*before.whereabouts.items(), *_whereabouts(job).items()]
    return {
        "needs": needs,
        "sites": sorted(covered - {_WHOLE_STUDY}),
        "participants": list(holds.participants),
        "erasable": erasable,
        "erasures": before.erasures if erasable else [],
        "last_entry": before.last_entry,
        # Who may be in it, because they may since have moved to another site.
        "people": list(holds.participants) or sorted({pk for pk, site in ever if site in covered}),
        "until": holds.until,
    }


def still_allowed(actor: Actor, job: Job) -> bool:
    return not no_longer_allowed(actor, job.study, [job])


def no_longer_allowed(actor: Actor, study: Study, jobs: Iterable[Job]) -> list[Job]:
    """Those of some finished jobs whose files are now denied. It reads what each right covers only once."""
    places = cache(lambda right: _places(actor, study, right))
    here = cache(lambda right: set(participants_of(actor, study, right).values_list("pk", flat=True)))
    left = cache(lambda right: list(departures(actor, study, right)))

    def allowed(job: Job) -> bool:
        if not all(set(needed) <= places(Right[name]) for name, needed in job.holds["needs"].items()):
            return False
        if not job.holds.get("people"):
            return True
        right = kind_named(job.kind).right
        if not (gone := set(job.holds["people"]) - here(right)):
            return True
        # A site keeps what it had before a transfer, but nothing of someone who was there by mistake.
        return gone <= {
            each.participant_id
            for each in left(right)
            if each.entered_at >= job.created_at or each.pk == job.holds.get("until")
        }

    return [job for job in jobs if not allowed(job)]


def names_someone_erased(job: Job) -> bool:
    if not job.holds["erasable"]:
        return False
    return not set(_erasures(participant__in=_people(job))) <= set(job.holds["erasures"])


def holds_removed_words(job: Job) -> bool:
    if not job.holds["erasable"] or "last_entry" not in job.holds:
        return False
    later = Entry.objects.filter(study_id=job.study_id, pk__gt=job.holds["last_entry"], action__in=_UNSAYING)
    return later.filter(participant_id__in=_people(job)).exists()


def _people(job: Job) -> list[int]:
    if "people" in job.holds or job.holds["participants"]:
        return list(job.holds.get("people", job.holds["participants"]))
    # The file was made before its people were noted.
    return list(job.study.participants.filter(site__in=job.holds["sites"]).values_list("pk", flat=True))


def _whereabouts(job: Job) -> dict[int, int]:
    return dict(job.study.participants.values_list("pk", "site_id"))


def _places(actor: Actor, study: Study, right: Right) -> set[int]:
    sites = set(sites_of(actor, study, right).values_list("pk", flat=True))
    return sites | {_WHOLE_STUDY} if right in rights_of(actor, study) else sites


def _erasures(**whose: object) -> list[str]:
    erased = Identity.objects.filter(erased_at__isnull=False, **whose)
    return [f"{pk} {at}" for pk, at in erased.values_list("pk", "erased_at")]
