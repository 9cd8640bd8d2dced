"""What the `sdtm` and `adam` formats share: codes, visit numbers, and the two file types."""
