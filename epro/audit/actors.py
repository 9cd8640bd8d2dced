"""Who makes a change."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Actor:
    """`id` is the staff member's or the participant's. A patient's name never enters the trail."""

    kind: Literal["staff", "patient", "system"]
    id: int | None
    name: str
    # Set for an API token, which has this one role's rights whatever else its owner holds.
    membership_id: int | None = None


SYSTEM = Actor("system", None, "System")
# Whoever can run commands on the server holds the keys and the database already.
COMMAND_LINE = Actor("system", None, "Command line")
