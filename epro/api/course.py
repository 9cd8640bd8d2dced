"""Changing a participant's status."""

from ninja import Router

router = Router(tags=["Participants"])
