from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.errors import Refused
from epro.management.command import EproCommand
from epro.portal.auth.staff_mail import issue_reset_link, reset_terms
from epro.studies.accounts import reset_second_factor
from epro.studies.models import Staff


class Command(EproCommand):
    help = "Print a link with which a staff member chooses a new password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL", help="the address with which they sign in")
        parser.add_argument("--second-factor", action="store_true", help="also remove their second factor")

    def handle(self, *args: Any, email: str, second_factor: bool, **options: Any) -> None:
        staff = Staff.objects.filter(email=email.strip().lower()).first()
        if not staff:
            raise Refused(f"There is no account for {email}.")
        now = timezone.now()
        with transaction.atomic():
            link = issue_reset_link(actor=COMMAND_LINE, now=now, staff=staff)
            if second_factor:
                reset_second_factor(actor=COMMAND_LINE, now=now, staff=staff, reason="epro recover")
        if second_factor:
            self.stdout.write("The second factor is removed.")
        self.stdout.write(f"Give this link to {staff.email}. {reset_terms()}\n{link}")
