"""Failures whose message is written for the person who caused them."""


class Refused(Exception):
    """The input or the request breaks a rule. Nothing was changed."""


class NotAllowed(Refused):
    """The actor has no right to do this."""
