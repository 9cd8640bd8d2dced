"""Stands in for Django's command of this name, which newcomers try and which cannot make an epro account."""

from epro.management.commands.administrator import Command

__all__ = ["Command"]
