"""A certificate's pictures: the logo, the plots and the watermark."""

import io
from collections.abc import Sequence
from pathlib import Path

import typst
from matplotlib import rc_context
from PIL import Image, ImageOps

from labctl.errors import InputError
from labctl.files.text import read_bytes
from labctl.reports.figures import render_figure
from labctl.results import Figure

LARGEST_LOGO_BYTES = 5_000_000
_LARGEST_LOGO_PIXELS = 40_000_000
# About 600 dpi at the largest size that a logo is printed.
_PRINTED_PIXELS = (1200, 600)
# A little larger than they are printed, which brings their text to the size of the tables'.
_WIDE_PLOT_INCHES = (7.7, 2.55)
_NARROW_PLOT_INCHES = (3.75, 2.55)
_WATERMARK = b"""
#set page(width: auto, height: auto, margin: 2mm, fill: none)
#set text(size: 80pt, weight: "bold", fill: rgb("#f4f4f5"), tracking: 4pt)
#rotate(-40deg, reflow: true, box(width: 190mm, align(center, sys.inputs.words)))
"""


def load_logo(path: Path) -> tuple[str, bytes]:
    """The logo's file name and content, in a form that PDF/A accepts."""
    data = read_bytes(path, LARGEST_LOGO_BYTES)
    try:
        if path.suffix.lower() == ".svg":
            # Set apart from the certificate, so that a fault in it is known for the logo's.
            probe = b'#image(bytes(sys.inputs.svg), format: "svg")'
            inputs = {"svg": data.decode("utf-8-sig")}
            typst.compile(probe, sys_inputs=inputs, pdf_standards="a-3b", ignore_system_fonts=True)
            return "logo.svg", data
        return "logo.png", _as_png(data)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError, RuntimeError) as error:
        raise InputError(
            f"{path}: not a PNG, JPEG or SVG picture of at most "
            f"{_LARGEST_LOGO_PIXELS // 1_000_000} megapixels."
        ) from error


def plot(figure: Figure, decimal_mark: str, *, narrow: bool) -> bytes:
    size = _NARROW_PLOT_INCHES if narrow else _WIDE_PLOT_INCHES
    with rc_context({"font.family": ["STIXGeneral", "DejaVu Sans"], "savefig.transparent": True}):
        return render_figure(
            figure, "svg", titled=False, size_inches=size, decimal_mark=decimal_mark
        )


def watermark(words: Sequence[str]) -> bytes:
    """Outlines and not text, which would get between the figures when a table is copied."""
    inputs = {"words": "\n".join(words)}
    return typst.compile(_WATERMARK, format="svg", sys_inputs=inputs, ignore_system_fonts=True)


def _as_png(data: bytes) -> bytes:
    with Image.open(io.BytesIO(data), formats=("PNG", "JPEG")) as original:
        if original.width * original.height > _LARGEST_LOGO_PIXELS:
            raise ValueError("too many pixels")
        picture = ImageOps.exif_transpose(original).convert("RGBA")
    picture.thumbnail(_PRINTED_PIXELS)
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", icc_profile=None)
    return buffer.getvalue()
