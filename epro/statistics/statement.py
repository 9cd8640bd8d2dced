"""What stands in place of a figure that cannot be worked out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Statement:
    """`why` is a plain sentence, such as "Every answer is the same." `n` is the cases that there were."""

    why: str
    n: int
