"""Typesets a certificate with typst, as PDF/A-3b or as a picture of each page."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from labctl.certificates.content.gathering import Content
from labctl.certificates.content.translating import translated, translated_figure
from labctl.certificates.pdf import artwork, layout
from labctl.certificates.text import code_point, printable
from labctl.errors import InputError
from labctl.languages import Translator

# The built-in fonts have every letter up to here: Latin, with Portuguese, German and Turkish.
_SURELY_COVERED = "\u017f"


class Typesetter:
    """Typesets one certificate.

    `unprintable` are the characters that no font has. They are printed as their code points.
    """

    def __init__(
        self,
        content: Content,
        logo: tuple[str, bytes] | None,
        attachment: str,
        translate: Translator,
    ) -> None:
        self._content, self._logo, self._translate = content, logo, translate
        data = translated(layout.document(content), translate) | {
            "logo": logo[0] if logo else "",
            "attachment": attachment,
        }
        text = json.dumps(_printable(data), ensure_ascii=False)
        # The computer's own fonts are a last resort, so that a certificate looks the same anywhere.
        foreign = [c for c in sorted(set(text)) if c > _SURELY_COVERED and not _has_glyph(c, False)]
        self.unprintable = [c for c in foreign if not _has_glyph(c, True)]
        self._fonts = _fonts(len(foreign) > len(self.unprintable))
        self._json = text.translate({ord(c): code_point(c) for c in self.unprintable})

    def pdf(self, dcc: bytes) -> bytes:
        with self._compiler(dcc) as compiler:
            made = int(self._content.made.timestamp())
            # Tags would treble the size of a file that is stored for good; level b needs none.
            pdf = compiler.compile(pdf_standards="a-3b", timestamp=made, pdf_tags=False)
        assert isinstance(pdf, bytes)
        return pdf

    def pages(self, ppi: float) -> list[bytes]:
        with self._compiler(b"") as compiler:
            pages = compiler.compile(format="png", ppi=ppi)
        assert isinstance(pages, list)
        return pages

    @contextmanager
    def _compiler(self, dcc: bytes) -> Iterator[typst.Compiler]:
        """typst can read only what lies in the folder that it is given."""
        sources = dict(self._pictures()) | {
            "template.typ": (files(__package__) / "template.typ").read_bytes(),
            "certificate.json": self._json.encode(),
            "dcc.xml": dcc,
        }
        with TemporaryDirectory(prefix="labctl-") as name:
            folder = Path(name)
            for file, data in sources.items():
                (folder / file).write_bytes(data)
            try:
                yield typst.Compiler(folder / "template.typ", root=folder, font_paths=self._fonts)
            except typst.TypstError as error:
                raise InputError(f"The certificate cannot be typeset: {error}") from error

    def _pictures(self) -> Iterator[tuple[str, bytes]]:
        content, translate = self._content, self._translate
        if self._logo:
            yield self._logo
        if marks := layout.marks(content):
            yield "watermark.svg", artwork.watermark([*map(translate, marks)])
        for name, plot in layout.plots(content).items():
            figure = translated_figure(plot.figure, translate)
            yield name, artwork.plot(figure, translate.decimal_mark, narrow=plot.narrow)


def _printable(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _printable(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_printable(value) for value in data]
    return printable(data) if isinstance(data, str) else data


@cache
def _fonts(with_system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=with_system)


@cache
def _has_glyph(character: str, with_system: bool) -> bool:
    """PDF/A refuses a character that no font has, which is the only way to ask typst."""
    try:
        typst.compile(
            b"#sys.inputs.text",
            sys_inputs={"text": character},
            font_paths=_fonts(with_system),
            pdf_standards="a-3b",
        )
    except typst.TypstError:
        return False
    return True
