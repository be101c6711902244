"""Every piece of wording in the source is in the catalogues, also where no short run reaches it."""

import ast
import re
from pathlib import Path

import pytest

from labctl.languages.catalogue import catalogue

ROOT = Path(__file__).parents[2]
WORDING = (
    "procedures/reporting.py",
    *(f"procedures/**/{name}.py" for name in ("wording", "warnings", "checks", "classes")),
    *(f"procedures/**/{name}.py" for name in ("evaluate", "findings", "report", "tables")),
    *(
        "labctl/framework/conditions.py",
        "labctl/methods/orifice.py",
        "labctl/methods/tips/wording.py",
    ),
    *(f"labctl/methods/water/{name}.py" for name in ("checks", "interlocks")),
    *(f"labctl/methods/water/{name}.py" for name in ("metered_water", "weighed_water")),
    *(f"labctl/certificates/content/{name}.py" for name in ("wording", "annex", "conformity")),
    *(f"labctl/certificates/content/{name}.py" for name in ("traceability", "capability")),
    *(f"labctl/certificates/pdf/{name}.py" for name in ("cover", "layout")),
    *(f"labctl/certificates/dcc/{name}.py" for name in ("document", "results")),
)
# Functions and variables whose words go to the operator, a CSV file or --json only.
ELSEWHERE = {"conventions", "convention", "remedy", "REMEDIES", "_details"}
UNITS = re.compile(r"\b(mm|mL|R)\b")
# Put together from several messages, or shown to the operator only.
EXCUSED = {
    *("error of amount at", "error of intensity at", "tip at zero flow"),
    *("bucket is off by more than", "See that the tare lies firm and free"),
}


def pieces(node):
    """The fixed parts of strings, without those that no certificate prints."""
    match node:
        case ast.Raise() | ast.Expr(value=ast.Constant()):
            return
        case ast.FunctionDef(name=name) | ast.Assign(targets=[ast.Name(id=name)]) if (
            name in ELSEWHERE
        ):
            return
        case ast.keyword(arg=name) if name in ELSEWHERE:
            return
        case ast.Call(keywords=keywords) if "on_certificate=False" in map(ast.unparse, keywords):
            return
        case ast.Constant(value=str(text)):
            yield from re.findall(r"[A-Za-z']{2,}(?: [A-Za-z']+){2,}", UNITS.sub("#", text))
    for child in ast.iter_child_nodes(node):
        yield from pieces(child)


@pytest.mark.parametrize("pattern", WORDING)
def test_every_run_of_three_words_is_in_a_message(pattern):
    known = "\n".join(catalogue("de").messages).lower()
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob(pattern)]
    assert sources
    found = {piece for source in sources for piece in pieces(ast.parse(source))}
    assert sorted(piece for piece in found - EXCUSED if piece.lower() not in known) == []
