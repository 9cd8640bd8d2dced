"""Stored export values that were wrong and have since been corrected, which is no break.

A stored release is never edited. Add the start of the line that the test prints, with the reason, such as
`"9eea496": {"csv/scores.csv row 3 value was '40'": "The reversed item was not reversed."}`.
"""

MENDED = {}
