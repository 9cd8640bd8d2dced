import os
import subprocess
import sys

import pytest

SITE_WITHOUT_PANGO = """
import django
django.setup()

from django.core.management import call_command
from django.utils import timezone
from config.cli import main
from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.errors import Refused
from epro.display.trends import trend_svg
from epro.reports.pdf import participant_report, pdf_problem
from epro.responses.scores.results import results_of
from tests.support.builders import complete_form, make_participant, make_study

call_command("migrate", verbosity=0)
call_command("check", fail_level="ERROR", stdout=open("/dev/null", "w"))
participant = make_participant(make_study())
complete_form(participant, "mlhfq", every=2)
print("chart:", ">42<" in trend_svg(results_of(participant, timezone.now())[0].headline, title="Total"))
try:
    participant_report(actor=SYSTEM, now=timezone.now(), participant=participant)
except Refused as refusal:
    print("refused:", str(refusal) == pdf_problem())
print("audited:", Entry.objects.filter(action="report.made").exists())
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="hides Pango from Linux's library loader")
def test_without_pango_only_pdfs_are_refused_and_the_message_says_what_to_install(tmp_path, pytestconfig):
    # The loader finds these empty files first, and gives up on them.
    for name in ("libpango-1.0.so.0", "libpango-1.0.so"):
        (tmp_path / name).touch()
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": os.environ.get("HOME", str(tmp_path)),
        "LD_LIBRARY_PATH": str(tmp_path),
        "DJANGO_SETTINGS_MODULE": "config.settings",
        "EPRO_DATA_DIR": str(tmp_path / "data"),
    }
    command = [sys.executable, "-c", SITE_WITHOUT_PANGO, "report", "TEST", "--out", tmp_path / "reports"]
    run = subprocess.run(command, env=environment, cwd=pytestconfig.rootpath, capture_output=True, text=True)

    assert run.stdout.splitlines() == ["chart: True", "refused: True", "audited: False"], run.stderr
    assert run.returncode == 1
    assert run.stderr.splitlines()[-1].startswith("epro: PDF reports need the Pango library")
    assert "apt-get install libpango-1.0-0" in run.stderr
    assert "Traceback" not in run.stderr
    assert not (tmp_path / "reports").exists()
