"""A minimal DM: what epro knows of a participant, for the sponsor to merge with their own."""

import re
from dataclasses import replace
from datetime import date

from epro.conduct.course.unreached import reached
from epro.exports.cdisc.dataset import Layout, Row, Variable
from epro.exports.cdisc.subjects import SITEID, STUDYID, USUBJID, arm_of, flag, subject_of
from epro.exports.cdisc.text import plain, unused
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.studies.models import Participant

_LONGEST_ARM_CODE = 20
_SEXES = {"f": "F", "female": "F", "m": "M", "male": "M"}
_NO_ARM = "Null where no arm is recorded, or whoever asked for the export may not see it."

DM = Layout(
    "DM",
    "Demographics",
    ("STUDYID", "USUBJID"),
    (
        STUDYID,
        Variable("DOMAIN", "Domain Abbreviation", required=True),
        USUBJID,
        Variable("SUBJID", "Subject Identifier for the Study", required=True),
        Variable("RFSTDTC", "Subject Reference Start Date/Time", "date", "Derived", note="Day 1."),
        Variable(
            "RFXSTDTC",
            "Date/Time of First Study Treatment",
            "date",
            "Derived",
            note="Day 1. Dosing is not recorded in epro.",
        ),
        Variable("RFICDTC", "Date/Time of Informed Consent", "date", "Collected"),
        Variable("RFPENDTC", "Date/Time of End of Participation", "date", "Collected"),
        Variable("DTHDTC", "Date/Time of Death", "date", "Collected"),
        Variable("DTHFL", "Subject Death Flag", origin="Collected"),
        SITEID,
        Variable("SEX", "Sex", required=True, note="Not recorded in epro, so always U."),
        Variable("ARMCD", "Planned Arm Code", note=_NO_ARM),
        Variable("ARM", "Description of Planned Arm", note=_NO_ARM),
        Variable("COUNTRY", "Country", note="The site's country, by ISO 3166-1 alpha-3."),
    ),
    "One record per subject",
    "SPECIAL PURPOSE",
)


def dm_layout(scope: Scope) -> Layout:
    if all(each.key != "sex" for each in scope.details):
        return DM
    note = "From the study's detail with the key sex. U unless that is male or female."
    variables = (replace(each, note=note) if each.name == "SEX" else each for each in DM.variables)
    return replace(DM, variables=tuple(variables))


class Demographics:
    def __init__(self, scope: Scope) -> None:
        self._study = scope.study.code
        self._cut = scope.cut
        self._arm_codes = {"": ""}
        # In the protocol's order, so that a code does not depend on who is exported.
        for arm in scope.study.protocol.arms:
            self._arm_code(arm)

    def row(self, record: Record) -> Row:
        each = record.participant
        died = each.status == Participant.Status.DIED
        # A screen failure can have had a Day 1 planned, and was never treated.
        start = None if record.never_took_part == Participant.Status.SCREEN_FAILURE else each.day_one
        dates = (
            start,
            # One that is still to come gives study days, but is no treatment yet.
            reached(start, each.today(self._cut)),
            each.consent_on,
            record.ended_on,
            record.ended_on if died else None,
        )
        return (
            *(self._study, "DM", subject_of(record), each.code),
            *(date.isoformat(on) if on else "" for on in dates),
            *(flag(died), each.site.code, _SEXES.get(record.course.details.get("sex", "").casefold(), "U")),
            *(self._arm_code(record.arm or ""), arm_of(record), each.site.country),
        )

    def _arm_code(self, arm: str) -> str:
        if arm not in self._arm_codes:
            wanted = re.sub(r"\W+", "_", plain(arm)).strip("_").upper() or "ARM"
            self._arm_codes[arm] = unused(wanted, self._arm_codes.values(), _LONGEST_ARM_CODE)
        return self._arm_codes[arm]
