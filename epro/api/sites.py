"""Transferring a participant, and correcting their site or code."""

from ninja import Router

router = Router(tags=["Participants"])
