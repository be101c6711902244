import pytest

from labctl.certificates.dcc.tables import table_list
from labctl.certificates.dcc.units import digital_unit
from labctl.results import Column, Result, Table


@pytest.mark.parametrize(
    ("unit", "per", "expected"),
    [
        ("g", "", r"\gram"),
        ("mm/h", "", r"\milli\metre\hour\tothe{-1}"),
        ("°C", "", r"\degreecelsius"),
        ("%", "", r"\percent"),
        ("", "", r"\one"),
        ("kg/m³", "", r"\kilogram\metre\tothe{-3}"),
        ("cm²", "", r"\centi\metre\tothe{2}"),
        ("1/K", "", r"\kelvin\tothe{-1}"),
        ("g", "g", r"\one"),
        ("mm", "kg/m³", r"\milli\metre\metre\tothe{3}\kilogram\tothe{-1}"),
        ("mm/h", "mm", r"\hour\tothe{-1}"),
        ("inch", "", None),
        ("m²²", "", None),
        ("g", "tips", None),
    ],
)
def test_digital_unit(unit, per, expected):
    assert digital_unit(unit, per) == expected


def test_a_number_in_an_unknown_unit_stays_text():
    column = Column(key="depth", heading="Depth", unit="inch")
    table = Table(key="t", title="T", columns=(column,), rows=({"depth": 1.5},))
    result = Result(title="", method="", points=(), tables=(table,), judged="depth")
    assert list(table_list(table, result).itertext()) == ["Depth (inch)", "1.5"]
