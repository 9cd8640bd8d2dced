"""Shapes and labels, measured in points, that become an SVG for a page or a picture for a PDF.

WeasyPrint sets an SVG's text letter by letter, which is slow and leaves Arabic unjoined and backwards.
So in a PDF the words are ordinary text, laid over the shapes.
"""

import re
from base64 import b64encode
from dataclasses import dataclass, field
from html import escape
from typing import Literal

ACCENT, INK, MUTED, RULE, BAND = "#0b5c75", "#1b262c", "#55636b", "#d3dade", "#cfe2e8"
LETTER_SIZE = 7
# Of a fixed-width letter, in every common font.
FIGURE_WIDTH = 0.6 * LETTER_SIZE

Kind = Literal["plain", "strong", "figures"]
Anchor = Literal["start", "middle", "end"]

_FONTS = "'Noto Sans', system-ui, 'DejaVu Sans', sans-serif"
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_SHORT_AND_SIMPLE = re.compile(r"[0-9.]{1,5}")


@dataclass(frozen=True)
class Label:
    """`y` is the middle of the line."""

    x: float
    y: float
    text: str
    anchor: Anchor
    kind: Kind


@dataclass(frozen=True)
class Picture:
    description: str
    source: str
    size: str
    # Each with the CSS that places it.
    labels: list[tuple[Label, str]]
    key: str


@dataclass
class Drawing:
    width: float
    height: float
    description: str
    shapes: list[str] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    # What its marks mean, where that depends on the data.
    key: str = ""

    def path(self, name: str, steps: str, *, fill: str = "none", stroke: str = "none", **more: float) -> None:
        if steps:
            rest = "".join(f' stroke-{key}="{value}"' for key, value in more.items())
            self.shapes.append(f'<path class="{name}" d="{steps}" fill="{fill}" stroke="{stroke}"{rest}/>')

    def label(self, x: float, y: float, text: str, anchor: Anchor = "start", kind: Kind = "plain") -> None:
        self.labels.append(Label(x, y, _NOT_XML.sub(" ", text), anchor, kind))

    def svg(self) -> str:
        """Has no inline style, which a page's content security policy would forbid."""
        return self._svg(self.labels)

    def picture(self) -> Picture:
        inside = [each for each in self.labels if _SHORT_AND_SIMPLE.fullmatch(each.text)]
        over = [each for each in self.labels if not _SHORT_AND_SIMPLE.fullmatch(each.text)]
        return Picture(
            self.description,
            "data:image/svg+xml;base64," + b64encode(self._svg(inside).encode()).decode(),
            f"width:{self.width:.1f}pt;height:{self.height:.1f}pt",
            [(each, self._place(each)) for each in over],
            self.key,
        )

    def _place(self, label: Label) -> str:
        left = {"start": label.x, "middle": label.x - self.width / 2, "end": label.x - self.width}
        return f"left:{left[label.anchor]:.1f}pt;top:{label.y - 5:.1f}pt;width:{self.width:.1f}pt"

    def _svg(self, labels: list[Label]) -> str:
        size = f'width="{self.width:g}pt" height="{self.height:g}pt"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} '
            f'viewBox="0 0 {self.width:g} {self.height:g}" font-family="{_FONTS}" font-size="{LETTER_SIZE}">'
            f"<title>{escape(_NOT_XML.sub(' ', self.description))}</title>"
            f"{''.join(self.shapes)}{''.join(map(_text, labels))}</svg>"
        )


def line(x: float, y: float, to_x: float, to_y: float) -> str:
    return f"M{x:.2f} {y:.2f}L{to_x:.2f} {to_y:.2f}"


def box(x: float, y: float, width: float, height: float) -> str:
    return f"M{x:.2f} {y:.2f}h{width:.2f}v{height:.2f}h{-width:.2f}z"


def marker(shape: str, x: float, y: float, size: float) -> str:
    """Each begins with a move to its centre."""
    r, d = f"{size:g}", f"{2 * size:g}"
    # WeasyPrint draws an arc of half a circle with corners.
    k = f"{4 * size / 3:.2f}"
    steps = {
        "circle": f"m-{r} 0c0 -{k} {d} -{k} {d} 0c0 {k} -{d} {k} -{d} 0z",
        "diamond": f"m-{r} 0l{r} -{r}l{r} {r}l-{r} {r}z",
        "square": f"m-{r} -{r}h{d}v{d}h-{d}z",
        "triangle": f"m0 -{r}l{r} {d}h-{d}z",
        "cross": f"m-{r} -{r}l{d} {d}m0 -{d}l-{d} {d}",
    }
    return f"M{x:.2f} {y:.2f}{steps[shape]}"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def _text(label: Label) -> str:
    look = {
        "plain": f'fill="{MUTED}"',
        "strong": f'fill="{INK}" font-weight="bold"',
        "figures": f'fill="{INK}" font-family="monospace" textLength="{len(label.text) * FIGURE_WIDTH:.1f}"',
    }
    text = label.text.replace(" ", "\N{NO-BREAK SPACE}") if label.kind == "figures" else label.text
    place = f'x="{label.x:.1f}" y="{label.y + 2.5:.1f}" text-anchor="{label.anchor}"'
    return f"<text {place} {look[label.kind]}>{escape(text)}</text>"
