"""The coded reasons for a change of status."""

# By code, which is what is stored and exported.
GROUNDS = {
    "adverse_event": "Adverse event",
    "own_wish": "The participant's own wish",
    "other": "Another reason",
}
