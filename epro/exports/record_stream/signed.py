"""The signatures in an export, each with whether it still held at the data cut."""

from collections import defaultdict

from epro.exports.record_stream.as_of import Undo
from epro.exports.record_stream.records import CodedSignature
from epro.responses.models import Signature
from epro.responses.review.earlier_digests import digests_at


def signatures_by_participant(undo: Undo, ids: list[int]) -> dict[int, list[CodedSignature]]:
    signatures = undo.instances(Signature.objects.filter(participant__in=ids))
    digests = digests_at(undo, sorted({each.participant_id for each in signatures})) if signatures else {}
    found = defaultdict(list)
    for each in signatures:
        valid = each.digest == digests[each.participant_id]
        found[each.participant_id].append(
            CodedSignature(
                each.pk, each.signed_by_id, each.name, each.meaning, each.signed_at, each.digest, valid
            )
        )
    return found
