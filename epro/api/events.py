"""Dating a participant's events, and setting their cohort."""

from ninja import Router

router = Router(tags=["Participants"])
