"""The variables of QS, with SDTMIG 3.4's labels and order."""

from epro.exports.cdisc.dataset import Layout, Variable
from epro.exports.cdisc.subjects import STUDYID, USUBJID

QS = Layout(
    "QS",
    "Questionnaires",
    ("STUDYID", "USUBJID", "QSDTC", "QSGRPID", "QSTESTCD"),
    (
        STUDYID,
        Variable("DOMAIN", "Domain Abbreviation", required=True),
        USUBJID,
        Variable(
            "QSSEQ",
            "Sequence Number",
            "integer",
            "Derived",
            required=True,
            note="From 1 for each subject: by date, the form's place in its visit, and item.",
        ),
        Variable("QSGRPID", "Group ID", note="One form. It is the assessment's id in every export."),
        Variable("QSTESTCD", "Question Short Name", required=True, listed=True),
        Variable("QSTEST", "Question Name", required=True, listed=True),
        Variable("QSCAT", "Category of Question", required=True, listed=True),
        Variable("QSSCAT", "Subcategory for Question"),
        Variable("QSORRES", "Finding in Original Units", origin="Collected"),
        Variable(
            "QSSTRESC",
            "Character Result/Finding in Std Format",
            origin="Derived",
            note="The chosen option's code, before any recoding or reversal. Otherwise QSORRES.",
        ),
        Variable(
            "QSSTRESN",
            "Numeric Finding in Standard Units",
            "float",
            "Derived",
            note="QSSTRESC as a number, except for a text answer.",
        ),
        Variable("QSSTAT", "Completion Status"),
        Variable("QSREASND", "Reason Not Performed"),
        Variable("QSMETHOD", "Method of Test or Examination", listed=True),
        Variable(
            "QSLOBXFL",
            "Last Observation Before Exposure Flag",
            origin="Derived",
            note="The last result on a completed form on or before Day 1; for a diary, before Day 1.",
        ),
        Variable("QSDRVFL", "Derived Flag"),
        Variable("VISITNUM", "Visit Number", "integer"),
        Variable("VISIT", "Visit Name"),
        Variable(
            "QSDTC",
            "Date/Time of Finding",
            "datetime",
            "Collected",
            note="The subject's local time. A date alone if not time-stamped; the date due if missed.",
        ),
        Variable(
            "QSDY",
            "Study Day of Finding",
            "integer",
            "Derived",
            note="The date of QSDTC minus RFSTDTC, plus 1 if that is not negative.",
        ),
        Variable("QSTPT", "Planned Time Point Name", note="The week that a diary day belongs to."),
        Variable("QSEVLINT", "Evaluation Interval", "durationDatetime", "Protocol"),
    ),
    "One record per question per form per subject",
    "FINDINGS",
)
