"""Reads a certificate's files as a stranger would, with none of the code that wrote them."""

import io
import math
from dataclasses import replace
from datetime import UTC, datetime

from lxml import etree
from pypdf import PdfReader

from labctl.certificates import Particulars
from labctl.certificates.content.gathering import gather
from labctl.certificates.dcc.document import digital_certificate
from labctl.framework.setup import Job

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
JOB = Job(
    operator="Şükrü Işık",
    customer="Estação Meteorológica de São João",
    customer_address="Große Straße 1, Köln",
    order="PO-17",
)


class Pdf:
    """`lines` and `text` have single spaces, and hyphens for minus signs."""

    def __init__(self, data):
        self.reader = PdfReader(io.BytesIO(data))
        pages = [page.extract_text().replace("−", "-") for page in self.reader.pages]
        self.pages = [" ".join(page.split()) for page in pages]
        self.lines = [" ".join(line.split()) for page in pages for line in page.splitlines()]
        self.text = " ".join(self.pages)

    def rows_under(self, title):
        """The lines that start with a number, from a table's caption to the next caption."""
        start = next(n for n, line in enumerate(self.lines) if _is_caption(line, title))
        rows = []
        for line in self.lines[start + 1 :]:
            if _is_caption(line, ""):
                break
            if line[:1].isdigit() and len(line.split()) > 3:
                rows.append(line.split())
        return rows


class Dcc:
    def __init__(self, data):
        self.root = etree.fromstring(data)

    def all(self, path, within=None, **variables):
        found = (self.root if within is None else within).xpath(
            path, namespaces=NAMESPACES, **variables
        )
        return [each.text for each in found]

    def one(self, path):
        (text,) = self.all(path)
        return text

    def columns(self, title, tag="valueXMLList"):
        """Each numeric column of the results with this title, as lists of texts."""
        path = f"//dcc:result[dcc:name/dcc:content = $title]//si:{tag}"
        return [text.split() for text in self.all(path, title=title)]

    @property
    def text(self):
        return " ".join(self.root.itertext())


def dcc_of(run, **particulars):
    """The XML alone, for tests that need not wait for the typesetting."""
    content = gather(run.records, run.session, Particulars(**particulars), datetime.now(UTC))
    return Dcc(digital_certificate(replace(content, number="X-1", issued_by="A signatory")))


def assert_stated(value_text, U_text, value, U):
    """U has two significant digits, the value ends at the same place, and both are the nearest."""
    decimals = len(U_text.partition(".")[2])
    assert len(U_text.replace(".", "").lstrip("0")) == 2
    assert len(value_text.partition(".")[2]) == decimals
    for text, exact in ((value_text, value), (U_text, U)):
        assert math.isclose(float(text), exact, abs_tol=0.5001 * 10**-decimals)


def _is_caption(line, title):
    return line.startswith(("Table ", "Figure ")) and line.endswith(title)
