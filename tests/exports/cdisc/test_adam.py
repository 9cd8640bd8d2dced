from datetime import date

import pandas as pd
import pytest

from epro.conduct.windows import advance_windows
from epro.exports.filters import Filters
from epro.responses.entry.storing import DECLINED
from epro.schedule.protocol import Offset, Protocol, Visit
from tests.exports.awkward import NOW, make_awkward_study
from tests.exports.cdisc_reading import export_as
from tests.support.builders import complete_form, make_participant, make_study, utc


def test_a_case_worked_by_hand(db, tmp_path):
    """Day 1 is 2 June. The study's threshold for the total is 10, where the manual's is 5."""
    visits = tuple(
        Visit(key=f"v{day}", name=f"Day {day}", due=Offset(day=day), forms=("mlhfq",))
        for day in (-1, 29, 57, 85, 113)
    )
    protocol = Protocol(
        visits=visits, thresholds={"mlhfq": {"total": 10}}, missing="prorate", allow_decline=True
    )
    start, end = utc("2026-06-01 09:00"), utc("2026-10-01 09:00")
    study = make_study(protocol, now=start)
    patient, well = (make_participant(study, now=start, day_one=date(2026, 6, 2)) for _ in range(2))
    complete_form(well, "mlhfq", now=start, every=0)
    complete_form(well, "mlhfq", now=utc("2026-06-30 09:00"), every=1)
    # 19 twos and 2 ones make 40; 21 ones and 9 more, 30; and 10 more, 31; 20 threes prorated, 63.
    complete_form(patient, "mlhfq", now=start, every=2, q1=1, q2=1)
    complete_form(patient, "mlhfq", now=utc("2026-06-30 09:00"), every=1, q1=5, q2=5, q3=2)
    complete_form(patient, "mlhfq", now=utc("2026-07-28 09:00"), every=1, q1=5, q2=5, q3=3)
    complete_form(patient, "mlhfq", now=utc("2026-08-25 09:00"), every=3, q8=DECLINED)
    advance_windows(now=end)

    adqs = export_as("adam", study, tmp_path / "adam", end)["adqs"]
    total = {"USUBJID": "TEST-01-001", "PARAMCD": "MLHFQS01"}
    assert adqs.pick("AVISITN ADT ADY AVAL ABLFL BASE CHG PCHG CRIT1FL CRIT2FL IMPUTFL AREASND", **total) == [
        (1, "2026-06-01", -1, 40, "Y", 40, None, None, "", "", "", ""),
        (2, "2026-06-30", 29, 30, "", 40, -10, -25, "Y", "N", "", ""),
        (3, "2026-07-28", 57, 31, "", 40, -9, -22.5, "N", "N", "", ""),
        (4, "2026-08-25", 85, 63, "", 40, 23, 57.5, "N", "Y", "Y", ""),
        (5, "2026-09-22", 113, None, "", 40, None, None, "", "", "", "MISSED"),
    ]
    assert adqs.pick("AVISIT CRIT1", **total, ADY=29) == [("DAY 29", "Better than baseline by 10 or more")]
    assert adqs.pick("BASE CHG PCHG", USUBJID="TEST-01-002", PARAMCD="MLHFQS01", ADY=29) == [(0, 21, None)]
    assert set(adqs.pick("CRIT1 CRIT1FL", PARAMCD="MLHFQS02")) == {("", "")}

    sheet = pd.read_csv(tmp_path / "adam" / "adqs.csv")
    assert list(sheet) == list(adqs[0])
    for name in ("PARAMCD", "ADT", "AVAL", "CHG", "PCHG"):
        assert [None if pd.isna(value) else value for value in sheet[name]] == adqs.pick(name)
    qs = export_as("sdtm", study, tmp_path / "sdtm", end)["qs"]
    (group,) = adqs.pick("QSGRPID", **total, IMPUTFL="Y")
    assert qs.pick("QSSTRESN QSREASND", QSGRPID=group, QSTESTCD="MLHFQS01") == [
        (None, "IMPUTED SCORE: SEE ADQS")
    ]


def test_diary_weeks_arms_and_date_filters(db, tmp_path):
    study, first = make_awkward_study().study, {"USUBJID": "AWK-00123"}
    adqs = export_as("adam", study, tmp_path / "all", NOW)["adqs"]
    columns = "AVISITN AVISIT ADT AVAL ABLFL BASE CHG PCHG CRIT1FL DAYSUSED STNDINFL TRTP"
    assert adqs.pick(columns, **first, PARAM="HCMS2-Weekly shortness of breath") == [
        (0, "BASELINE", "2026-06-07", 8, "Y", 8, None, None, "", 4, "Y", "Active"),
        (2001, "WEEK 1", "2026-06-11", 4, "", 8, -4, -50, "Y", 4, "Y", "Active"),
    ]
    assert adqs.pick("AVAL CHG", **first, PARAMCD="HCMS2S01") == [(8, None)] * 4 + [(4, None)] * 4
    assert adqs.pick("AVAL ABLFL DAYSUSED", USUBJID="AWK-02-001", PARAMCD="HCMS2W01") == [(None, "", 0)] * 2
    assert adqs.pick("AVAL", **first, PARAMCD="NYHACLS") == [3]

    late = export_as("adam", study, tmp_path / "late", NOW, filters=Filters(since=date(2026, 6, 9)))["adqs"]
    assert late.pick("AVISIT BASE CHG", **first, PARAMCD="HCMS2W01") == [("WEEK 1", 8, -4)]
    assert late.pick("BASE CHG PCHG", **first, PARAMCD="MLHFQS01") == [
        (65, -23, pytest.approx(-35.3846, abs=1e-4))
    ]
