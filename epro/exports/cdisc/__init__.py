"""The `adam` format, and what it shares with `sdtm`: codes, visit numbers, and the two file types."""
