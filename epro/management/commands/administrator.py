from typing import Any

from django.utils import timezone

from epro.errors import Refused
from epro.management.command import EproCommand
from epro.portal.auth.staff_mail import address_of
from epro.studies.accounts import first_administrator_token, has_administrator


class Command(EproCommand):
    help = "Print the link that creates the first administrator."

    def handle(self, *args: Any, **options: Any) -> None:
        if has_administrator():
            raise Refused("There is an administrator already. `epro recover EMAIL` lets them back in.")
        link = address_of("account_first_administrator", first_administrator_token(timezone.now()))
        self.stdout.write(f"Create the administrator with this link. It works once, for a day:\n{link}")
