"""The product's settings on a throw-away data folder. Set TEST_DATABASE_URL to test on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="epro-test-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("EPRO_")] + [
    "REDIS_URL",
    "EMAIL_URL",
    "SMS_URL",
]:
    os.environ.pop(_name, None)
os.environ["EPRO_DATA_DIR"] = _data_dir
# Through the environment, so that the servers that tests start follow it unless told otherwise.
os.environ["EPRO_REQUIRE_MFA"] = "0"
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads and other processes meet the real locking.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Off, because tests move the clock by days while someone is signed in.
EPRO_IDLE_MINUTES = 0
