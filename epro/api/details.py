"""A participant's details, arm and strata."""

from ninja import Router

router = Router(tags=["Participants"])
