import json
import re
from datetime import date, datetime
from functools import partial

import pytest

from epro.audit.actors import SYSTEM
from epro.errors import Refused
from epro.exports.filters import TABLES, Filters
from epro.exports.running import export_zip
from epro.studies.models import Role
from epro.studies.staffing import grant_role
from tests.exports.awkward import CORRECTION_REASON, IDENTITY, NOW, make_awkward_study
from tests.support.builders import make_staff, utc

pytestmark = pytest.mark.django_db


def without_digests(text):
    """A random SHA-256 can hold a short code's digits by chance."""
    return re.sub(r"\b[0-9a-f]{64}\b", "", text)


def test_each_filter_narrows_every_table(export):
    run = partial(export, make_awkward_study().study, now="2026-07-10 12:00")
    whole = run()

    site = run(sites=["02", "02"])
    assert "00123" in without_digests(whole.everything)
    assert "00123" not in without_digests(site.everything)
    assert "North Clinic" not in site.everything
    for name in ("answers", "scores", "weekly_scores", "completion", "audit_trail"):
        expected = whole[name].query("site == '02'")
        assert len(expected)
        assert site[name].values.tolist() == expected.values.tolist()
    assert (site.manifest["filters"], site.manifest["whole_study"]) == ({"sites": ["02"]}, False)

    pgis = run(instruments=["PGIS"])
    assert [name for name in pgis.tables if name.startswith("wide_")] == ["wide_pgis.csv"]
    assert set(pgis["answers"]["instrument"]) == set(pgis["codebook"]["instrument"]) - {""} == {"pgis"}
    assert pgis["weekly_scores"].empty
    assert pgis.rows("corrections", "kind") == [("voiding",)]
    answered = [json.loads(new) for (new,) in pgis.rows("audit_trail", "new", record="answer")]
    assert [(each["item"], each["value"]) for each in answered] == [("severity", 3), ("severity", 1)]
    assert len(pgis.rows("audit_trail", "action", record="wordingpack")) == 2
    assert len(pgis.rows("audit_trail", "action", action="participant.enrolled")) == 3
    assert {each["instrument"] for each in pgis.manifest["wordings"]} == {"pgis"}

    later = run(since=date(2026, 6, 9), until=date(2026, 7, 6))
    assert set(later["completion"]["date"]) == {"2026-06-09", "2026-06-10", "2026-06-11", "2026-07-06"}
    compared = "value baseline change"
    assert later.rows("scores", compared, instrument="mlhfq", score="total") == [("42", "65", "-23")]
    weeks = later.rows("weekly_scores", f"week days_used {compared}", subject="00123", score="sob")
    assert weeks == [("Week 1", "4", "4", "8", "-4")]
    assert later.rows("corrections", "kind") == [("voiding",)]
    in_trail = {pk for (pk,) in later.rows("audit_trail", "record_id", record="assessment")}
    assert in_trail == set(later["completion"]["assessment_id"])
    assert "Zoë" not in later.everything
    assert later.manifest["filters"] == {"sites": ["01", "02"], "since": "2026-06-09", "until": "2026-07-06"}

    # It was 8 June in UTC, but the form counts for the local date.
    eve = run(since=date(2026, 6, 7), until=date(2026, 6, 7))
    assert eve.rows("wide_mlhfq", "subject") == [("02-001",)]

    alone = {}
    for table in TABLES:
        files = run(tables=[table]).tables
        assert all(name.startswith(table) for name in files)
        alone |= files
    # The trail has grown by the exports themselves.
    assert alone | {"audit_trail.csv": ""} == whole.tables | {"audit_trail.csv": ""}


def test_arms_endings_corrections_and_signatures_have_their_columns(export):
    awkward = make_awkward_study()
    run = partial(export, awkward.study, now="2026-07-10 12:00")
    files = run()
    assert files.rows("participants", "subject arm consent_on status ended_on") == [
        ("00123", "Active", "2026-05-30", "active", ""),
        ("01-002", "", "", "active", ""),
        ("02-001", "Placebo", "", "withdrawn", "2026-06-20"),
    ]
    assert files.rows("answers", "item value corrected_at", corrected="1") == [
        ("q1", "5", "2026-06-10T10:00:00+01:00")
    ]
    assert files.rows("corrections", "instrument occasion kind ground item old_value new_value reason") == [
        ("mlhfq", "Baseline", "correction", "respondent", "q1", "3", "5", f"'{CORRECTION_REASON}"),
        ("pgis", "Week 4", "voiding", "wrong_participant", "", "", "", "Another patient's form"),
    ]
    assert files.rows("signatures", "subject signed_by signed_at valid") == [
        ("00123", "Synthetic clinician", "2026-06-09T09:00:00+00:00", "0"),
        ("00123", "Synthetic clinician", "2026-07-10T09:00:00+00:00", "1"),
    ]
    assert not [word for word in IDENTITY if word in files.everything]

    blind = run(awkward.coordinator.actor)
    assert "arm" not in blind["participants"]
    assert "Active" not in blind.everything

    sponsor, site = make_staff(awkward.study, Role.SPONSOR, site=None), awkward.first.site
    by = {"actor": SYSTEM, "now": NOW, "study": awkward.study}
    grant_role(**by, staff=sponsor, role=Role.MONITOR, site=site, sees_arm=True)
    assert run(sponsor.actor).rows("participants", "arm") == [("Active",), ("",), ("withheld",)]


def test_a_request_that_cannot_be_met_is_refused_and_progress_is_told(trial):
    asked = {"actor": make_staff(trial).actor, "now": utc("2026-09-22 16:00"), "study": trial}
    for filters, message in [
        ({"sites": ["99"]}, "no site “99” that you may export. Choose from: 01."),
        ({"sites": ["02"]}, "no site “02” that you may export. Choose from: 01."),
        ({"instruments": ["pgis"]}, "no questionnaire “pgis”. Choose from: mlhfq."),
        ({"tables": ["identity"]}, "no table “identity”"),
        ({"since": date(2026, 7, 2), "until": date(2026, 7, 1)}, "is after the last"),
        ({"as_of": utc("2026-09-22 16:01")}, "in the future"),
        ({"as_of": datetime.fromisoformat("2026-07-01")}, "offset from UTC"),
        ({"as_of": utc("2026-06-01 11:59")}, "before the study was created"),
        ({"as_of": "0001-01-01T00:00:00+14:00"}, "before the study was created"),
    ]:
        with pytest.raises(Refused, match=message):
            export_zip(**asked, format_name="csv", filters=Filters(**filters))
    with pytest.raises(Refused, match="only in these formats: csv, xlsx"):
        export_zip(**asked, format_name="sdtm", filters=Filters(tables=["answers"]))
    assert not trial.data_cuts.exists()
    told = []
    export_zip(
        **asked | {"actor": SYSTEM}, format_name="csv", progress=lambda *done: told.append(done)
    ).close()
    assert told == [(0, 2), (1, 2), (2, 2)]
