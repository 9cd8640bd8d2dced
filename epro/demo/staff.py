"""The demo's staff accounts."""

from base64 import b32encode
from dataclasses import dataclass
from datetime import datetime

from django.utils.crypto import salted_hmac

from epro.audit.actors import COMMAND_LINE
from epro.studies.models import Role, Staff, Study
from epro.studies.staffing import create_staff, grant_role


@dataclass(frozen=True)
class Account:
    title: str
    email: str
    # None for the administrator, who has no role in a study.
    role: Role | None
    # A site's code, or None for every site.
    site: str | None = None
    sees_arm: bool = False

    @property
    def password(self) -> str:
        """Derived from the instance's secret key, so it can be printed again and is the same nowhere else."""
        digest = salted_hmac("epro.demo.password", self.email, algorithm="sha256").digest()
        return b32encode(digest).decode().lower()[:16]

    @property
    def staff(self) -> Staff:
        return Staff.objects.get(email=self.email)


COORDINATOR = Account("Coordinator", "coordinator@example.org", Role.COORDINATOR)
CLINICIAN = Account("Clinician", "clinician@example.org", Role.CLINICIAN)
INTERVIEWER = Account("Blinded interviewer", "interviewer@example.org", Role.INTERVIEWER)
MONITOR = Account("Monitor", "monitor@example.org", Role.MONITOR)
MANAGER = Account("Study manager", "manager@example.org", Role.MANAGER, sees_arm=True)
GRADERS = (
    Account("Core-lab grader", "grader@example.org", Role.GRADER),
    Account("Second grader", "grader2@example.org", Role.GRADER),
    Account("Third grader", "grader3@example.org", Role.GRADER),
)
ADJUDICATOR = Account("Adjudicator", "adjudicator@example.org", Role.ADJUDICATOR)
ACCOUNTS = (
    COORDINATOR,
    CLINICIAN,
    MANAGER,
    MONITOR,
    INTERVIEWER,
    *GRADERS,
    ADJUDICATOR,
    Account("Sponsor", "sponsor@example.org", Role.SPONSOR),
    Account("Site 02 coordinator", "site02@example.org", Role.COORDINATOR, site="02"),
    Account("Administrator", "admin@example.org", None),
)


def existing_accounts() -> list[Account]:
    """A demo that an earlier version made has fewer."""
    present = set(Staff.objects.filter(synthetic=True).values_list("email", flat=True))
    return [account for account in ACCOUNTS if account.email in present]


def appoint_staff(study: Study, now: datetime) -> None:
    for account in ACCOUNTS:
        staff = Staff.objects.filter(email=account.email).first() or create_staff(
            actor=COMMAND_LINE,
            now=now,
            email=account.email,
            name=f"Synthetic {account.title}",
            password=account.password,
            is_administrator=account.role is None,
            synthetic=True,
        )
        if account.role:
            grant_role(
                actor=COMMAND_LINE,
                now=now,
                study=study,
                staff=staff,
                role=account.role,
                site=study.sites.get(code=account.site) if account.site else None,
                sees_arm=account.sees_arm,
            )
