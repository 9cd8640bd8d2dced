"""Statistics on plain numbers. Too few cases or no variance gives a statement, never NaN."""
