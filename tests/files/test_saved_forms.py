"""One table, as people and their programs save it."""

import csv
import io
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from labctl.errors import InputError
from labctl.files import read_table
from labctl.files.tables.numerals import parse_number

NAMES = ["Zürich", "a, b; c", 'the "old" one']
LOADS_G = [200.0, 12345.5, 1000.0]
ERRORS_MM = [-0.25, 0.0, 1.5]
LOAD_HEADINGS = {
    "load": 1,
    "load_g": 1,
    " LOAD (g) ": 1,
    "Load [kg]": 1e-3,
    "load / mg": 1e3,
    "load in kg": 1e-3,
}
STYLES = [(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'"), (".", " ")]
TITLES = [
    [],
    [["Calibration of 3 May"], []],
    [["Gauge", "372101"], ["Date", "2026-05-03"]],
    [["# a remark"]],
]
FOOTERS = [[], [[], ["", "", ""]], [["Total", "13545.50", "1.25"]], [["```"]]]


def spelt(number, mark, gap, minus="-"):
    return f"{number:,.4f}".translate({ord(","): gap, ord("."): mark, ord("-"): minus})


@st.composite
def text_files(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    heading, factor = pick(*LOAD_HEADINGS.items())
    style = (*pick(*STYLES), pick("-", "−"))
    rows = [
        [name, spelt(load * factor, *style), spelt(error, *style)]
        for name, load, error in zip(NAMES, LOADS_G, ERRORS_MM, strict=True)
    ]
    rows[1:1] = pick([], [[]], [["", "", ""]])
    header = pick([["Name", heading, "error (mm)"]], [["name", heading, "Error"], ["", "", "mm"]])
    order, trailing = pick((0, 1, 2), (2, 1, 0)), pick([], [""])
    table = [[row[i] for i in order] + trailing if row else row for row in header + rows]
    text, delimiter, ending = io.StringIO(), pick(",", ";", "\t"), pick("\n", "\r\n", "\r")
    text.write(pick("", f"sep={delimiter}{ending}"))
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows(pick(*TITLES) + table + pick(*FOOTERS))
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"] + ["cp1252"] * (style[2] == "-")
    return text.getvalue().encode(pick(*encodings))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("forms") / "table.csv"


def assert_is_the_table(path):
    table = read_table(path, expected=("load", "error"))
    assert table.texts("name") == NAMES
    assert table.numbers("load", "g") == approx(LOADS_G)
    assert table.numbers("error_mm") == approx(ERRORS_MM)


@settings(max_examples=200)
@given(text_files())
def test_every_text_form_gives_the_same_table(path, data):
    path.write_bytes(data)
    assert_is_the_table(path)


@pytest.mark.parametrize("as_cell", [float, str, lambda number: str(number).replace(".", ",")])
def test_a_workbook_with_notes_a_title_and_a_margin(tmp_path, as_cell):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Readings")
    for row in [["Calibration"], [], ["Name", "Load (g)", "Error"]]:
        sheet.append([None, *row])
    for name, load, error in zip(NAMES, LOADS_G, ERRORS_MM, strict=True):
        sheet.append([None, name, as_cell(load), as_cell(error)])
    book.save(tmp_path / "table.xlsx")
    assert_is_the_table(tmp_path / "table.xlsx")


@settings(max_examples=100)
@given(text_files(), st.integers(0, 150), st.integers(0, 8), st.binary(max_size=4))
def test_a_damaged_file_gives_finite_numbers_or_a_refusal(path, data, place, lost, added):
    path.write_bytes(data[:place] + added + data[place + lost :])
    with suppress(InputError):
        assert np.isfinite(read_table(path, expected=("load",)).numbers("load", "g")).all()


@given(st.integers(-(10**13), 10**13), st.sampled_from(STYLES), st.sampled_from("-−–"))
def test_a_number_in_any_style_is_read_back(digits, style, minus):
    assert parse_number(spelt(digits / 10**4, *style, minus), style[0]) == digits / 10**4


@pytest.mark.parametrize(
    "cell", ["", "1_000", "1,23", "12 34", "0,123", "1.2.3", "nan", "1e999", "10²", "--1", "1-"]
)
def test_what_only_resembles_a_number_is_none(cell):
    assert parse_number(cell, ".") is None
