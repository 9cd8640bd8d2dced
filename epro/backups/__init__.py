"""Backups that either database can write and read. docs/backup.md describes the format."""
