from datetime import date, timedelta
from urllib.parse import unquote

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.scheduling import add_unscheduled
from epro.exports.cdisc.choices import choose
from epro.exports.filters import Filters
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Repeat
from tests.exports.awkward import BEFORE_CORRECTION, NOW, TEXTS, make_awkward_study
from tests.exports.cdisc_reading import export_as, read_define
from tests.support.builders import complete_form, make_participant, make_study, utc

FIRST, SPANISH = {"USUBJID": "AWK-00123"}, {"USUBJID": "AWK-02-001"}
VARIABLES = (
    "STUDYID DOMAIN USUBJID QSSEQ QSGRPID QSTESTCD QSTEST QSCAT QSSCAT QSORRES QSSTRESC QSSTRESN QSSTAT "
    "QSREASND QSMETHOD QSLOBXFL QSDRVFL VISITNUM VISIT QSDTC QSDY QSTPT QSEVLINT"
)


@pytest.fixture
def awkward(db):
    return make_awkward_study()


def qualifiers(tables, variable, **where):
    (row,) = tables["qs"].pick(f"USUBJID {variable}", **where)
    return dict(tables["suppqs"].pick("QNAM QVAL", USUBJID=row[0], IDVAR=variable, IDVARVAL=str(row[1])))


def check_answers(qs):
    assert list(qs[0]) == VARIABLES.split()
    for subject in set(qs.pick("USUBJID")):
        numbers = qs.pick("QSSEQ", USUBJID=subject)
        assert numbers == list(range(1, len(numbers) + 1))
    assert (
        len(set(qs.pick("QSTESTCD"))) == len(set(qs.pick("QSTEST"))) == len(set(qs.pick("QSTESTCD QSTEST")))
    )
    columns = "VISITNUM VISIT QSSTRESC QSSTRESN QSDTC QSDY QSLOBXFL QSEVLINT"
    assert qs.pick(columns, **FIRST, QSTESTCD="MLHFQ01") == [
        (1, "BASELINE", "5", 5, "2026-06-08T10:00:00", 1, "Y", "-P4W"),
        (2, "WEEK 4", "2", 2, "2026-07-06T10:00:00", 29, "", "-P4W"),
    ]
    assert qs.pick("QSDTC QSDY", **SPANISH, QSTESTCD="MLHFQ01") == [("2026-06-07T21:30:00", -1)]
    assert qs.pick("QSSTRESN QSDRVFL", **FIRST, QSTEST="MLHFQ-Total score") == [(65, "Y"), (42, "Y")]
    assert set(qs.pick("QSTESTCD", QSCAT="PGI")) == {"PGI0101"}
    assert set(qs.pick("QSCAT")) == {"MLHFQ", "PGI", "HCMSQ V2", "NYHA INTERVIEW", "NOTES"}
    diary = qs.pick("QSDY QSLOBXFL QSTPT VISITNUM QSEVLINT QSSTRESN", **FIRST, QSTESTCD="HCMS211")
    assert diary[2:5] == [
        (-2, "", "BASELINE", 800, "-PT24H", 0),
        (-1, "Y", "BASELINE", 800, "-PT24H", 0),
        (1, "", "WEEK 1", 800, "-PT24H", 0),
    ]


def check_gaps(qs):
    gaps = qs.pick("QSORRES QSSTRESC QSSTRESN QSLOBXFL", QSSTAT="NOT DONE")
    assert set(gaps) == {("", "", None, "")}
    assert all(qs.pick("QSREASND", QSSTAT="NOT DONE"))
    assert all(qs.pick("QSORRES", QSSTAT=""))
    assert qs.pick("QSREASND", **SPANISH, QSTESTCD="MLHFQ08") == ["DECLINED"]
    assert qs.pick("QSSTAT", **SPANISH, QSTEST="MLHFQ-Total score") == ["NOT DONE"]
    assert qs.pick("QSREASND", **FIRST, QSTESTCD="NYHAI01C") == ["LOGICALLY SKIPPED ITEM"]
    assert qs.pick("QSREASND QSDTC QSMETHOD", **SPANISH, QSTESTCD="PGI0101") == [("MISSED", "2026-06-08", "")]
    assert qs.pick("QSSTRESN QSLOBXFL", **SPANISH, QSTESTCD="HCMS201")[0] == (1, "")


def check_qualifiers(tables):
    texts = dict(zip(TEXTS, tables["qs"].pick("QSORRES", **FIRST, QSCAT="NOTES"), strict=True))
    assert (texts["formula"], texts["dash"], texts["accent"]) == ("=1+1", "1-2", "Zoe")
    assert texts["control"] == "bell escape tab end"
    for number, key in enumerate(TEXTS, 1):
        more = qualifiers(tables, "QSSEQ", **FIRST, QSTESTCD=f"NOTES{number:03}")
        exact = "".join(value for name, value in more.items() if name.startswith("QSEXACT"))
        assert (unquote(exact) or texts[key]) == TEXTS[key]
    assert f"{texts['long']} {more['QSORRES1']}" == " ".join(["Tres essoufflee apres dix marches."] * 8)
    assert qualifiers(tables, "QSSEQ", **FIRST, QSTESTCD="MLHFQ01", VISITNUM=1) == {"QSCORRFL": "Y"}
    assert qualifiers(tables, "QSGRPID", **FIRST, QSTESTCD="MLHFQ01", VISITNUM=2)["QSWRDVER"] == "2"
    assert qualifiers(tables, "QSGRPID", **SPANISH, QSTESTCD="MLHFQ01") == {"QSSTNDIN": "Y", "QSLANG": "es"}


def test_an_awkward_study_reads_back_whole(awkward, tmp_path):
    tables = export_as("sdtm", awkward.study, tmp_path, NOW)
    check_answers(tables["qs"])
    check_gaps(tables["qs"])
    check_qualifiers(tables)
    assert tables["dm"].pick("SUBJID RFSTDTC RFICDTC RFPENDTC SITEID ARMCD ARM COUNTRY") == [
        ("00123", "2026-06-08", "2026-05-30", "", "01", "ACTIVE", "Active", "GBR"),
        ("01-002", "", "", "", "01", "", "", "GBR"),
        ("02-001", "2026-06-08", "", "2026-06-20", "02", "PLACEBO", "Placebo", "USA"),
    ]
    find = read_define(tmp_path, tables)
    marks = "//o:CodeList[@Name='QSTESTCD']/*[@CodedValue='{}']/o:Description/*/text()"
    assert find(marks.format("MLHFQ01"))[0].startswith("Sponsor-defined")
    assert find(marks.format("PGI0101"))[0].startswith("CDISC")
    assert find("//o:CodeList[@Name='QSSTRESC.MLHFQ01']/*/@CodedValue") == list("012345")
    remark = "//def:CommentDef[@OID=//o:CodeList[@Name='QSORRES.MLHFQ01']/@def:CommentOID]/*/*/text()"
    assert "stand-in wording" in find(remark)[0]


def test_rights_filters_and_cuts_hold(awkward, tmp_path):
    study = awkward.study
    blind = export_as("sdtm", study, tmp_path / "blind", NOW, awkward.coordinator.actor)
    assert blind["dm"].pick("SITEID ARMCD ARM") == [("01", "", "")] * 2
    assert not any(b"Placebo" in path.read_bytes() for path in (tmp_path / "blind").iterdir())

    cut = Filters(as_of=BEFORE_CORRECTION, instruments=("mlhfq",))
    then = export_as("sdtm", study, tmp_path / "then", NOW, filters=cut)["qs"]
    assert then.pick("QSSTRESN", **FIRST, QSTESTCD="MLHFQ01") == [3]
    choose(actor=SYSTEM, now=NOW, study=study, values={"mlhfq.item.q1.QSTESTCD": "ANKLES"})
    export_as("sdtm", study, tmp_path / "again", NOW + timedelta(days=9), filters=cut)
    for name in ("qs.xpt", "qs.json", "suppqs.xpt", "dm.xpt", "define.xml"):
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "then" / name).read_bytes()

    early = export_as("sdtm", study, tmp_path / "early", NOW, filters=Filters(until=date(2026, 6, 5)))
    assert set(early["qs"].pick("QSDY QSLOBXFL")) == {(-4, ""), (-3, "")}


def test_repeats_extra_forms_late_diaries_and_the_sponsors_choices(db, tmp_path):
    start = Offset(anchor="enrolment")
    protocol = Protocol(
        repeats=(Repeat(key="kccq", name="Fortnight", instrument="kccq-12", every_days=14),),
        diaries=(DiaryPeriod(key="day", name="Día", instrument="hcmsq-v2", first=start, last=start),),
    )
    now, later = utc("2026-06-01 09:00"), utc("2026-06-15 09:00")
    study = make_study(protocol, now=now)
    patient = make_participant(study, now=now)
    complete_form(patient, "kccq-12", now=now, every=3)
    complete_form(patient, "hcmsq-v2", now=utc("2026-06-02 00:30"), q3=9)
    complete_form(patient, "kccq-12", now=later, every=4)
    by = {"actor": SYSTEM, "now": later, "study": study}
    extra = add_unscheduled(
        actor=SYSTEM, now=later, participant=patient, instrument="kccq-12", reason="Unwell"
    )
    complete_form(patient, "kccq-12", now=later, assessment=extra, every=5)
    own = {
        "kccq-12.item.q1a.QSTESTCD": "WASH",
        "kccq-12.item.q1a.QSTEST": "<Wash> & dry",
        "kccq-12.QSCAT": "K",
    }
    choose(**by, values=own | {"scores": "captured"})
    tables = export_as("sdtm", study, tmp_path / "captured", later)
    read_define(tmp_path / "captured", tables)
    qs = tables["qs"]
    assert sorted(qs.pick("VISITNUM VISIT QSSTRESN", QSTESTCD="WASH", QSTEST="<Wash> & dry", QSCAT="K")) == [
        (999, "UNSCHEDULED", 5),
        (1001, "FORTNIGHT 1", 3),
        (1002, "FORTNIGHT 2", 4),
    ]
    assert set(qs.pick("QSDY QSLOBXFL QSDRVFL")) == {(None, "", "")}
    assert qs.pick("QSSTRESN QSEVLINT", QSTESTCD="KCC12S01", VISITNUM=1001) == [(50, "-P2W")]
    assert qs.pick("QSDTC QSTPT QSSTRESN", QSTESTCD="HCMS203") == [("2026-06-02T01:30:00", "DIA", 9)]
    assert qualifiers(tables, "QSGRPID", QSTESTCD="HCMS203")["QSFORDTC"] == "2026-06-01"

    choose(**by, values={"scores": "left_out"})
    assert len(export_as("sdtm", study, tmp_path / "items", later)["qs"]) == 3 * 12 + 9


def test_a_study_with_nobody_in_it_still_gives_valid_files(db, tmp_path):
    study = make_study(Protocol(), now=NOW, live=False)
    tables = export_as("sdtm", study, tmp_path / "sdtm", NOW)
    assert tables == {"dm": [], "qs": []}
    assert read_define(tmp_path / "sdtm", tables)("//@def:HasNoData") == ["Yes", "Yes"]
    assert export_as("adam", study, tmp_path / "adam", NOW) == {"adqs": []}
