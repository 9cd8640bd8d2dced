"""Stands in for Django's command of this name, which would set a password with no audit entry."""

from epro.management.commands.recover import Command

__all__ = ["Command"]
