"""matplotlib's SVG, made fit for a page whose content security policy forbids inline styles."""

import re
from xml.etree import ElementTree

_SVG = "http://www.w3.org/2000/svg"
_FONTS = "'Noto Sans', system-ui, 'DejaVu Sans', sans-serif"
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def portable_svg(drawing: str, *, title: str) -> str:
    """Turns styles into attributes and gives the picture a name."""
    root = ElementTree.fromstring(drawing)  # noqa: S314 - drawn by this process a moment ago
    for element in list(root.iter()):
        element.tag = element.tag.removeprefix(f"{{{_SVG}}}")
        for sheet in element.findall(f"{{{_SVG}}}style"):
            element.remove(sheet)
        for declaration in filter(str.strip, element.attrib.pop("style", "").split(";")):
            name, value = declaration.split(":", 1)
            element.set(name.strip(), value.strip())
        if target := element.attrib.pop("{http://www.w3.org/1999/xlink}href", None):
            element.set("href", target)
        if "font-family" in element.attrib:
            element.set("font-family", _FONTS)
    root.attrib.update({"xmlns": _SVG, "role": "img", "stroke-linejoin": "round"})
    heading = ElementTree.Element("title")
    heading.text = _NOT_XML.sub(" ", title)
    root.insert(0, heading)
    return ElementTree.tostring(root, encoding="unicode")
