"""The `spss` and `stata` formats: wide datasets with labels."""
