import pytest
from django.db import IntegrityError, transaction

from epro.audit.models import FreeText
from epro.audit.statements import Lookup, insert
from epro.studies.models import Link, Participant
from tests.support.builders import make_participant, make_study, utc

pytestmark = pytest.mark.django_db
NOW = utc("2026-03-09 18:30")


def test_a_lookup_reads_afresh_with_the_types_and_relations_of_the_orm():
    participant = make_participant(make_study(now=NOW), now=NOW)
    links = Link.objects.select_related("participant__study", "participant__pin")
    lookup = Lookup(lambda pk: links.filter(participant=pk, participant__status="active"))
    # Often enough for PostgreSQL to prepare it, and then to settle on one plan.
    for number in range(10):
        Participant.objects.update(code=f"100%s'{number}")
        link = lookup.get(participant.pk)
        assert (link.created_at, link.revoked_at) == (NOW, None)
        assert (link.participant.code, link.participant.enrolled_on) == (f"100%s'{number}", NOW.date())
        assert link.participant.study.synthetic is False
        assert not hasattr(link.participant, "pin")
    with pytest.raises(Link.DoesNotExist):
        lookup.get(participant.pk + 1)


def test_refreshing_forgets_related_rows_that_were_read_before():
    made = make_participant(make_study())
    participant = Participant.objects.select_related("site").prefetch_related("links").get(pk=made.pk)
    Participant.objects.update(site=made.study.sites.get(code="02"))
    Link.objects.update(revoked_at=NOW)
    Lookup(lambda pk: Participant.objects.filter(pk=pk)).refresh(participant)
    assert (participant.site.code, participant.links.all()[0].revoked_at) == ("02", NOW)


def test_an_inserted_row_gets_its_id_and_reads_back_the_same():
    for owner, erased_at in [(None, None), (1, NOW), (2**40, None), (None, NOW)] * 3:
        row = FreeText(participant_id=owner, text="100%s ‘ñ’ '", erased_at=erased_at)
        insert([row])
        stored = FreeText.objects.get(pk=row.pk)
        assert (stored.participant_id, stored.text, stored.erased_at) == (owner, row.text, erased_at)


def test_a_broken_constraint_raises_djangos_error():
    participant = make_participant(make_study())
    with pytest.raises(IntegrityError), transaction.atomic():
        insert([Link(participant=participant, public_id="second", created_at=NOW)])
    assert Link.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_a_lock_outside_a_transaction_is_refused_on_a_later_call_too():
    participant = make_participant(make_study())
    locking = Lookup(lambda pk: Participant.objects.select_for_update().filter(pk=pk))
    with transaction.atomic():
        assert locking.get(participant.pk) == participant
    with pytest.raises(transaction.TransactionManagementError, match="outside of a transaction"):
        locking.get(participant.pk)
