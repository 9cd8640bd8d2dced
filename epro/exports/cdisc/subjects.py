"""The identifiers that join every dataset."""

from epro.exports.cdisc.dataset import Variable
from epro.exports.cdisc.text import LONGEST_VALUE, plain
from epro.exports.record_stream.records import Record

STUDYID = Variable("STUDYID", "Study Identifier", origin="Protocol", required=True)
USUBJID = Variable("USUBJID", "Unique Subject Identifier", required=True)
SITEID = Variable("SITEID", "Study Site Identifier", required=True)


def subject_of(record: Record) -> str:
    return f"{record.participant.study.code}-{record.participant.code}"


def arm_of(record: Record) -> str:
    return plain(record.arm or "")[:LONGEST_VALUE].rstrip()


def flag(condition: object) -> str:
    return "Y" if condition else ""
