"""Reading and writing sheets. Plain Python."""
