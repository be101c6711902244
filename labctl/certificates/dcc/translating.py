"""Gives the DCC's texts in the certificate's language, beside the English."""

from labctl.certificates.dcc.elements import NAMESPACES, Element, dcc
from labctl.languages import ENGLISH, Translator

_DCC = f"{{{NAMESPACES['dcc']}}}"


def translate_dcc(root: Element, translate: Translator) -> None:
    """Gives each English text one `content` in each language, as PTB's rules ask."""
    for cells in list(root.iter(f"{_DCC}noQuantity")):
        _describe_rows(cells, translate)
    languages = dict.fromkeys((translate.language, ENGLISH))
    for parent in list(root.iter()):
        if english := parent.findall(f"{_DCC}content[@lang='{ENGLISH}']"):
            texts = [each.text or "" for each in english]
            for each in english:
                parent.remove(each)
            for language in languages:
                lines = texts if language == ENGLISH else map(translate, texts)
                parent.append(dcc("content", "\n".join(lines), lang=language))


def _describe_rows(cells: Element, translate: Translator) -> None:
    """A column of words has one `content` a row, so its translation becomes its description."""
    rows = {n: cell.text or "" for n, cell in enumerate(cells, 1) if cell.attrib.pop("lang", "")}
    if any(translate(text) != text for text in rows.values()):
        lines = (dcc("content", f"Row {n}: {text}", lang=ENGLISH) for n, text in rows.items())
        cells.addprevious(dcc("description", *lines))
