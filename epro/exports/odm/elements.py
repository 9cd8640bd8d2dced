"""Building ODM elements from any text. They take their namespace from the file's root."""

from decimal import Decimal

from lxml import etree

from epro.exports.control_characters import spelt_out

Element = etree._Element
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    # ODM's float has no exponent.
    return format(Decimal(repr(value)), "f") if isinstance(value, float) else spelt_out(str(value))


def add(parent: Element | None, tag: str, text: str | None = None, **attributes: object) -> Element:
    """Attributes that are None are left out."""
    given = {name: _written(value) for name, value in attributes.items() if value is not None}
    element = etree.Element(tag, given) if parent is None else etree.SubElement(parent, tag, given)
    if text:
        element.text = spelt_out(text)
    return element


def add_translated(parent: Element, tag: str, text: str, language: str = "") -> None:
    translated = add(add(parent, tag), "TranslatedText", text)
    if language:
        translated.set(_LANGUAGE, language)


def add_aliases(parent: Element, **names: object) -> None:
    for context, name in names.items():
        if name not in (None, ""):
            add(parent, "Alias", Context=context, Name=name)


def serialised(element: Element) -> bytes:
    return etree.tostring(element, encoding="utf-8", pretty_print=True)


def start_tag(element: Element) -> bytes:
    """Of an element with no content yet, which is too large to hold in memory."""
    return serialised(element).rstrip().removesuffix(b"/>") + b">\n"
