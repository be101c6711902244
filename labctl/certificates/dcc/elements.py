"""Builders for the XML of a DCC. A child that is None is left out."""

from collections.abc import Iterable

from lxml import etree

from labctl.certificates.text import Verbatim, printable
from labctl.languages import ENGLISH

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}

Element = etree._Element


def dcc(tag: str, /, *children: Element | str | None, **attributes: str) -> Element:
    return _element("dcc", tag, children, attributes)


def si(tag: str, /, *children: Element | str | None) -> Element:
    return _element("si", tag, children, {})


def optional(tag: str, text: str) -> Element | None:
    """The schema refuses empty text, and text with space around it."""
    return dcc(tag, text.strip()) if text.strip() else None


def contents(tag: str, texts: Iterable[str]) -> Element | None:
    found = [content(text) for text in texts if text]
    return dcc(tag, *found) if found else None


def content(text: str) -> Element:
    """Users' words are in no language."""
    return dcc("content", text, lang="" if isinstance(text, Verbatim) else ENGLISH)


def name(text: str) -> Element:
    return dcc("name", content(text))


def _element(
    prefix: str, tag: str, children: Iterable[Element | str | None], attributes: dict[str, str]
) -> Element:
    given = {key: value for key, value in attributes.items() if value}
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", given, nsmap=NAMESPACES)
    for child in children:
        if isinstance(child, str):
            element.text = printable(child)
        elif child is not None:
            element.append(child)
    return element
