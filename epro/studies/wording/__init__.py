"""Wording packs: from a sheet or a typed fix, through review, to approval."""
