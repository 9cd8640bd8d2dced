from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from epro.management.serving import add_port_argument, check_port, prepare, serve


class Command(BaseCommand):
    help = "Bring the database up to date and serve the site on this machine."

    def add_arguments(self, parser: CommandParser) -> None:
        add_port_argument(parser)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        check_port(port)
        prepare(port)
        self.stdout.write(f"Serving at {settings.EPRO_BASE_URL}/ (Ctrl-C stops it)")
        serve(port)
