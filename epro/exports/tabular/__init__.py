"""The `csv` and `xlsx` formats, and the tables that they hold."""
