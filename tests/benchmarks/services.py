"""The servers that a run uses: all on loopback, and gone when it ends."""

import os
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import django
import psycopg
from django.core.management import call_command
from django.db import connection

from tests.support.servers import HOST, MailServer, Process, free_port, listening, wait_for


class CountingMailServer(MailServer):
    """Parses nothing, so that it leaves the processors to the senders."""

    def __init__(self):
        super().__init__()
        self.received = Counter()

    async def handle_DATA(self, server, session, envelope):
        self.received.update(envelope.rcpt_tos)
        return "250 OK"


@dataclass
class Services:
    folder: Path
    cluster_url: str
    mail: CountingMailServer

    @contextmanager
    def process(self, name, *command):
        started = Process(command, env=os.environ, log=self.folder / f"{name}.log")
        try:
            yield started
        finally:
            started.stop()

    def administer(self, statement):
        with psycopg.connect(self.cluster_url, autocommit=True) as cluster:
            result = cluster.execute(statement)
            return result.fetchone()[0] if result.description else None

    @contextmanager
    def database(self, name):
        """A new, migrated database, for this process and those that it starts."""
        self.administer(f"CREATE DATABASE {name}")
        try:
            connection.settings_dict["NAME"] = name
            os.environ["DATABASE_URL"] = urlsplit(self.cluster_url)._replace(path=f"/{name}").geturl()
            call_command("migrate", verbosity=0)
            yield
        finally:
            connection.close()
            self.administer(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def running_services():
    """Also sets Django up, with the product's own settings and none from the caller's environment."""
    cluster_url = os.environ.get("TEST_DATABASE_URL", "")
    if not cluster_url.startswith("postgres"):
        sys.exit("The benchmark needs a PostgreSQL cluster of its own. Run it with `make bench`.")
    if not shutil.which("redis-server"):
        sys.exit("The benchmark needs Redis: `apt-get install redis-server`.")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="epro-bench-")))
        services, port = Services(folder, cluster_url, CountingMailServer()), free_port()
        services.mail.start()
        stack.callback(services.mail.stop)
        options = ["--bind", HOST, "--port", str(port), "--save", "", "--dir", folder]
        redis = stack.enter_context(services.process("redis", "redis-server", *options))
        wait_for(lambda: listening(port), "Redis", redis)
        # The tests' cluster does not wait for the disk, which would flatter every write.
        services.administer("ALTER SYSTEM SET fsync = on")
        services.administer("ALTER SYSTEM SET autovacuum = on")
        services.administer("ALTER SYSTEM SET statement_timeout = 0")
        services.administer("SELECT pg_reload_conf()")
        for name in [name for name in os.environ if name.startswith(("EPRO_", "CELERY_", "SMS_"))]:
            del os.environ[name]
        os.environ.update(
            DJANGO_SETTINGS_MODULE="config.settings",
            DATABASE_URL=cluster_url,
            REDIS_URL=f"redis://{HOST}:{port}/0",
            EMAIL_URL=services.mail.url,
            EPRO_DATA_DIR=str(folder / "data"),
            EPRO_REQUIRE_MFA="0",
        )
        django.setup()
        yield services
