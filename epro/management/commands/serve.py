from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils import timezone

from epro.management.command import EproCommand
from epro.management.serving import add_port_argument, check_port, prepare, serve
from epro.portal.auth.staff_mail import address_of
from epro.studies.accounts import first_administrator_token, has_administrator


class Command(EproCommand):
    help = "Bring the database up to date and serve the site on this machine."

    def add_arguments(self, parser: CommandParser) -> None:
        add_port_argument(parser)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        check_port(port)
        prepare(port)
        self.stdout.write(f"Serving at {settings.EPRO_BASE_URL}/ (Ctrl-C stops it)")
        if not has_administrator():
            link = address_of("account_first_administrator", first_administrator_token(timezone.now()))
            self.stdout.write(f"Create the administrator with this link. It works once, for a day:\n{link}")
        serve(port)
