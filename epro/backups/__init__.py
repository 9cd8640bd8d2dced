"""Backups that either database can write and read. docs/operations/backup.md describes the format."""
