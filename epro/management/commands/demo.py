import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils import timezone

from epro.demo.making import make_demo
from epro.demo.staff import existing_accounts
from epro.management.command import EproCommand
from epro.management.serving import add_port_argument, check_port, prepare, serve
from epro.studies.links import link_url


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """Migrations and queries make many short-lived objects, and each collection goes through Django again."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Command(EproCommand):
    help = "Make two synthetic trials and a clinic, once, and serve them on this computer."

    def add_arguments(self, parser: CommandParser) -> None:
        add_port_argument(parser)
        parser.add_argument("--no-serve", action="store_true", help="make the studies and stop")

    def handle(self, *args: Any, port: int, no_serve: bool, **options: Any) -> None:
        if not no_serve:
            check_port(port)
        self._say("Preparing the demo. The first time, this takes a little while.")
        with _collecting_rarely():
            prepare(port)
            visitors = make_demo(now=timezone.now())
        self._say(f"\nAll demo data is synthetic. Staff sign in at {settings.EPRO_BASE_URL}/\n")
        for account in existing_accounts():
            self._say(f"{account.title + ':':21}{account.email:25}password {account.password}")
        self._say("")
        for code, participant in visitors.items():
            self._say(f"Patient link {code + ':':9} {link_url(participant)}")
        if not no_serve:
            serve(port)

    def _say(self, line: str) -> None:
        self.stdout.write(line + "\n")
        self.stdout.flush()
