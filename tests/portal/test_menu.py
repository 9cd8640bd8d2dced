from epro.portal.base.navigation import menu_for
from epro.schedule.templates import mlhfq_every_four_weeks
from epro.studies.access import RIGHTS, Right
from epro.studies.models import Role
from tests.support.builders import make_study


def test_importing_arms_is_offered_only_to_those_who_may_allocate(db):
    def offers(study, rights):
        return "Import arms" in [link.label for link in menu_for(study, rights, "/")]

    protocol = mlhfq_every_four_weeks().model_copy(update={"arms": ("Drug", "Placebo")})
    study, unblinded = make_study(protocol), RIGHTS[Role.MANAGER] | {Right.SEE_ARM}
    assert offers(study, unblinded)
    assert not offers(study, RIGHTS[Role.MANAGER])
    assert not offers(study, RIGHTS[Role.MONITOR] | {Right.SEE_ARM})
    assert not offers(make_study(protocol, code="DRAFT", live=False), unblinded)
    assert not offers(make_study(code="ONE-ARM"), unblinded)
