"""What a finished file holds, and so whether it may still be fetched."""

from dataclasses import dataclass
from typing import Any

from epro.audit.actors import Actor
from epro.jobs.kinds import Holds
from epro.jobs.models import Job
from epro.studies.access import Right, rights_of, sites_of
from epro.studies.models import Identity, Study

# Stands among the ids of sites for a right that is held over the whole study.
_WHOLE_STUDY = 0


@dataclass(frozen=True)
class Before:
    """Noted before any data is read, so that a change while the file is made counts against it."""

    places: dict[Right, set[int]]
    erasures: list[str]


def note_before(job: Job, right: Right) -> Before:
    return Before(
        {each: _places(job.actor, job.study, each) for each in (right, Right.SEE_IDENTITY, Right.SEE_ARM)},
        _erasures(participant__study=job.study_id),
    )


def contents_of(job: Job, right: Right, before: Before, holds: Holds) -> dict[str, Any]:
    """The value of `Job.holds`."""
    rights = [right, *[Right.SEE_IDENTITY] * holds.identity, *[Right.SEE_ARM] * holds.arm]
    places = {each: before.places[each] | _places(job.actor, job.study, each) for each in rights}
    covered = places[right] if holds.sites is None else set(holds.sites)
    needs = {each.name: sorted(covered & held) for each, held in places.items()}
    needs[right.name] = sorted(covered)
    erasable = holds.free_text or bool(needs.get(Right.SEE_IDENTITY.name))
    return {
        "needs": needs,
        "sites": sorted(covered - {_WHOLE_STUDY}),
        "participants": list(holds.participants),
        "erasable": erasable,
        "erasures": before.erasures if erasable else [],
    }


def still_allowed(actor: Actor, job: Job) -> bool:
    return all(
        set(places) <= _places(actor, job.study, Right[name]) for name, places in job.holds["needs"].items()
    )


def names_someone_erased(job: Job) -> bool:
    if not job.holds["erasable"]:
        return False
    if job.holds["participants"]:
        erasures = _erasures(participant__in=job.holds["participants"])
    else:
        erasures = _erasures(participant__site__in=job.holds["sites"])
    return not set(erasures) <= set(job.holds["erasures"])


def _places(actor: Actor, study: Study, right: Right) -> set[int]:
    sites = set(sites_of(actor, study, right).values_list("pk", flat=True))
    return sites | {_WHOLE_STUDY} if right in rights_of(actor, study) else sites


def _erasures(**whose: object) -> list[str]:
    erased = Identity.objects.filter(erased_at__isnull=False, **whose)
    return [f"{pk} {at}" for pk, at in erased.values_list("pk", "erased_at")]
