"""Rules that hold whenever a protocol is saved, and that spare one stored before them."""

from datetime import time

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.amending import amend
from epro.errors import Refused
from epro.schedule.editing import with_values
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.drafting import edit_protocol, obstacles, working_copy
from epro.studies.models import ProtocolDraft, ProtocolVersion, Role, Study
from tests.support.builders import make_staff, make_study

pytestmark = pytest.mark.django_db


def visit(key, name, day, **more):
    return Visit(key=key, name=name, due=Offset(day=day), forms=("mlhfq",), **more)


FIRST = visit("first", "First", 1)
SOUND = Protocol(visits=(FIRST,))
FLAWED = pytest.mark.parametrize(
    ("values", "why"),
    [
        pytest.param({"arms": ("Active", "active ")}, "Name each arm once", id="an arm twice"),
        pytest.param(
            {"visits": (FIRST, visit("second", "first", 29))},
            "already a visit called “first”",
            id="a visit twice",
        ),
        pytest.param(
            {"visits": (FIRST, visit("second", "Second", 8, spacing_reason=" "))},
            "spacing reason of “Second” is blank",
            id="a blank reason",
        ),
        # The MLHFQ's total runs from 0 to 105.
        pytest.param(
            {"thresholds": {"mlhfq": {"total": 106}}}, "cannot be above 105", id="a threshold out of reach"
        ),
    ],
)


def edit(study, **values):
    edit_protocol(actor=SYSTEM, now=timezone.now(), study=study, edit=lambda old: with_values(old, **values))


def adopt(study):
    amend(actor=SYSTEM, now=timezone.now(), study=study, reviewed=working_copy(study), reason="Amendment")


def stored_earlier(**values):
    study = make_study(SOUND)
    ProtocolVersion.objects.update(document=with_values(SOUND, **values).model_dump_json())
    return Study.objects.get(pk=study.pk)


@FLAWED
def test_a_study_is_not_created_with_a_flaw(values, why):
    with pytest.raises(Refused, match=why):
        make_study(with_values(SOUND, **values))


@FLAWED
def test_an_edit_cannot_bring_in_a_flaw(values, why):
    study = make_study(SOUND)
    with pytest.raises(Refused, match=why):
        edit(study, **values)


@FLAWED
def test_a_flaw_in_an_older_working_copy_is_shown_as_an_obstacle(values, why):
    study = make_study(SOUND)
    ProtocolDraft.objects.create(study=study, document=with_values(SOUND, **values).model_dump_json())
    assert why in " ".join(obstacles(study, working_copy(study)))


@FLAWED
def test_a_flaw_in_force_does_not_block_another_amendment(values, why):
    study = stored_earlier(**values)
    edit(study, require_pin=True)
    adopt(study)
    assert study.protocol.require_pin


def test_a_flaw_in_force_does_not_excuse_another_like_it():
    study = stored_earlier(arms=("A", "a"))
    with pytest.raises(Refused, match="Name each arm once"):
        edit(study, arms=("A", "a", "B", "b"))


def test_the_settings_page_spares_arms_that_are_in_force(client):
    study = stored_earlier(arms=("A", "a"))
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    address = "/studies/TEST/protocol/settings/"
    shown = {field.name: field.value() for field in client.get(address).context["form"]}
    typed = {name: f"{at:%H:%M}" if isinstance(at, time) else at for name, at in shown.items() if at}
    client.post(address, typed | {"require_pin": "on"})
    assert working_copy(study).require_pin


def test_an_arms_name_has_at_most_60_characters():
    study = make_study(SOUND)
    with pytest.raises(Refused, match="at most 60 characters"):
        edit(study, arms=("A" * 61,))


def test_a_threshold_can_be_the_scores_whole_range():
    study = make_study(SOUND)
    edit(study, thresholds={"mlhfq": {"total": 105}})
    assert working_copy(study).thresholds == {"mlhfq": {"total": 105}}


@pytest.fixture
def without_second():
    study = make_study(Protocol(visits=(FIRST, visit("second", "Week 4", 29))))
    edit(study, visits=(FIRST,))
    adopt(study)
    return study


def test_a_new_visit_cannot_take_a_removed_ones_key(without_second):
    with pytest.raises(Refused, match="“second” belonged to “Week 4”, which was removed"):
        edit(without_second, visits=(FIRST, visit("second", "Week 52", 365)))


def test_a_removed_visit_can_come_back(without_second):
    edit(without_second, visits=(FIRST, visit("second", "Week 4", 30)))
    assert working_copy(without_second).visit("second").due.day == 30
