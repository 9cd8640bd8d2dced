"""Who grades in a study, and how many of them read each interview."""

from dataclasses import dataclass

from epro.corelab.models import DEFAULT_GRADERS, GradingPlan
from epro.responses.models import Response
from epro.studies.access import Right, granting
from epro.studies.models import Membership, Study


@dataclass(frozen=True)
class Roster:
    wanted: int
    # Each grader with a site of theirs, or with None for all sites.
    seats: tuple[tuple[int, int | None], ...]

    def graders_for(self, response: Response) -> set[int]:
        """Whoever held the interview knows the participant, and so never grades it."""
        site = response.participant.site_id
        return {grader for grader, at in self.seats if at in (None, site)} - {response.entered_by_id or 0}


def graders_wanted(study_id: int) -> int:
    plan = GradingPlan.objects.filter(study_id=study_id).first()
    return plan.graders if plan else DEFAULT_GRADERS


def seats_of(study: Study, right: Right) -> tuple[tuple[int, int | None], ...]:
    held = Membership.objects.filter(granting(right), study=study, revoked_at=None, staff__is_active=True)
    return tuple(held.order_by("pk").values_list("staff_id", "site_id"))


def roster_of(study: Study) -> Roster:
    return Roster(graders_wanted(study.pk), seats_of(study, Right.GRADE))
