"""Which entries of each audit chain lie inside a data cut."""

import json
from datetime import datetime

from django.db.models import Max, Min, Q

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import SYSTEM_CHAIN, chain_name, recording
from epro.responses.models import DataCut
from epro.studies.models import Study


def lengths_at(study: Study, as_of: datetime) -> dict[str, int]:
    """By chain, the entries before the first that is stamped after `as_of`. A chain with none is absent."""
    if fixed := DataCut.objects.filter(study=study, as_of=as_of).first():
        return dict(json.loads(fixed.lengths))
    theirs = Q(participant_id__in=study.participants.values("pk"))
    ends = (
        Entry.objects.filter(theirs | Q(chain__in=[chain_name(study.pk), SYSTEM_CHAIN]))
        .values_list("chain")
        .annotate(last=Max("number"), first_after=Min("number", filter=Q(at__gt=as_of)))
    )
    return {chain: last if after is None else after - 1 for chain, last, after in ends if after != 1}


def fix_cut(*, actor: Actor, now: datetime, study: Study, as_of: datetime) -> None:
    """A change stamped before the cut can commit after an export has run. From here on it stays outside.

    The caller has checked the right to export.
    """
    lengths = json.dumps(lengths_at(study, as_of), sort_keys=True)
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        Study.objects.select_for_update(no_key=True).get(pk=study.pk)
        if not DataCut.objects.filter(study=study, as_of=as_of).exists():
            trail.add("data_cut.fixed", DataCut(study=study, as_of=as_of, lengths=lengths))
