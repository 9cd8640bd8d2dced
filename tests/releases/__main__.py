"""`python -m tests.releases COMMIT` stores a release for the guards to check every later one against."""

import argparse
import sys
from pathlib import Path

from tests.releases.stored_release import STORED
from tests.releases.storing import NotStored, store_release

parser = argparse.ArgumentParser(
    prog="python -m tests.releases",
    description="Run a commit's own code, and store its backup, exports and a snapshot of what it offers.",
)
parser.add_argument("commit", metavar="COMMIT", help="a hash, tag or branch of this repository")
commit = parser.parse_args().commit
try:
    folder = store_release(commit, repository=Path(__file__).parents[2], stored=STORED)
except NotStored as refusal:
    sys.exit(f"Nothing was stored: {refusal}")
except KeyboardInterrupt:
    sys.exit(130)
print(f"Stored {folder}. Run `pytest tests/releases`, then commit the folder.")
