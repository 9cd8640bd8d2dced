import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.locking import lock_study
from epro.errors import NotAllowed, Refused
from epro.exports.cdisc.choices import choices_of, choose
from epro.studies.models import Role, SubmissionChoice
from tests.support.builders import make_staff
from tests.support.portal import text_of

PAGE = "/studies/TEST/submission/"
CODE, NAME = "mlhfq.item.q1.QSTESTCD", "mlhfq.item.q1.QSTEST"


@pytest.fixture
def sponsor(client, study):
    client.force_login(make_staff(study, Role.SPONSOR, site=None))
    return client


def test_a_sponsor_sets_codes_after_the_lock_and_goes_back_to_the_default(sponsor, study):
    lock_study(actor=SYSTEM, now=timezone.now(), study=study, reason="Done")
    swapped = {CODE: "MLHFQ02", "mlhfq.item.q2.QSTESTCD": "MLHFQ01"}
    sponsor.post(f"{PAGE}mlhfq/", swapped | {"mlhfq.item.q3.QSTESTCD": "MLHFQ03", "reason": "Our standard"})
    sponsor.post(PAGE, {"scores": "left_out"})
    assert choices_of(study) == swapped | {"scores": "left_out"}
    entry = Entry.objects.filter(subject="submissionchoice").earliest("pk")
    assert (entry.actor_id, entry.reason.text) == (
        study.memberships.get(role="sponsor").staff_id,
        "Our standard",
    )
    assert (entry.new_values["setting"], entry.new_values["value"]) == (CODE, "MLHFQ02")
    sponsor.post(f"{PAGE}mlhfq/", {CODE: ""})
    assert choices_of(study) == {"scores": "left_out"}
    assert sponsor.get(f"{PAGE}unknown/").status_code == 404


def test_codes_that_break_the_rules_are_refused_and_nothing_is_saved(sponsor, study):
    for values, why in [
        ({CODE: "1ST"}, "no digit first."),
        ({CODE: "NINECHARS"}, "Use up to 8"),
        ({CODE: "A-B"}, "Use up to 8"),
        ({NAME: "a" * 41}, "at most 40 characters, not 41"),
        ({NAME: "Œdème"}, "plain ASCII"),
        ({"mlhfq.QSCAT": "a" * 201}, "at most 200"),
        ({CODE: "HCMS201"}, "would stand for both HCMSQ v2 q1"),
        ({NAME: "Same", "mlhfq.item.q2.QSTEST": "Same"}, "would stand for both"),
    ]:
        page = text_of(sponsor.post(f"{PAGE}mlhfq/", {"mlhfq.item.q9.QSTESTCD": "GOOD"} | values))
        assert "There is a problem" in page
        assert why in page
    for values in ({CODE: "lower"}, {"scores": "maybe"}, {"mlhfq.item.q99.QSTEST": "A"}):
        with pytest.raises(Refused):
            choose(actor=SYSTEM, now=timezone.now(), study=study, values=values)
    assert not SubmissionChoice.objects.exists()


def test_a_coordinator_of_every_site_may_export_but_not_set_codes(client, study):
    staff = make_staff(study, site=None)
    client.force_login(staff)
    assert client.get(PAGE).status_code == client.get(f"{PAGE}mlhfq/").status_code == 403
    with pytest.raises(NotAllowed):
        choose(actor=staff.actor, now=timezone.now(), study=study, values={CODE: "MINE"})
