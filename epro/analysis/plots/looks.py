"""How groups are told apart: by marker, filling and dashes, so that colour is never needed."""

from collections.abc import Sequence
from dataclasses import dataclass

from epro.display.drawing import ACCENT, Drawing, marker

# WeasyPrint takes a time that grows with the square of a path's length.
_MOST_IN_A_PATH = 60


@dataclass(frozen=True)
class Look:
    colour: str
    shape: str
    filled: bool
    dash: float = 0

    def markers(self, drawing: Drawing, spots: Sequence[tuple[float, float]], size: float = 2.6) -> None:
        size *= {"diamond": 1.3, "square": 0.9}.get(self.shape, 1)
        self.shapes(drawing, "marker", [marker(self.shape, x, y, round(size, 2)) for x, y in spots])

    def shapes(self, drawing: Drawing, name: str, shapes: Sequence[str]) -> None:
        # A reference line shows through a bar.
        inside, hollow = (self.colour, "#fff") if name == "marker" else (f"{self.colour}80", "none")
        fill = inside if self.filled else hollow
        for first in range(0, len(shapes), _MOST_IN_A_PATH):
            steps = "".join(shapes[first : first + _MOST_IN_A_PATH])
            drawing.path(name, steps, fill=fill, stroke=self.colour, width=0.9)

    def line(self, drawing: Drawing, spots: Sequence[tuple[float, float]]) -> None:
        if len(spots) > 1:
            steps = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in spots)
            dashes = {"dasharray": self.dash} if self.dash else {}
            drawing.path("line", steps, fill="none", stroke=self.colour, width=1.2, **dashes)


LOOKS = (
    Look(ACCENT, "circle", True),
    Look("#b4530a", "square", False, 4),
    Look("#5b3a8e", "diamond", True, 1.3),
    Look("#2b7a3d", "triangle", False),
    Look("#a3205a", "square", True, 7),
    Look("#1b262c", "circle", False, 1.3),
    Look("#7a6400", "triangle", True, 2.5),
    Look("#1f63c4", "diamond", False),
)
