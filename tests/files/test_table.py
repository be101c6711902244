import zipfile

import numpy as np
import openpyxl
import pytest
from pytest import approx

from labctl.errors import InputError
from labctl.files import read_table
from labctl.files.tables import sheets


@pytest.fixture
def table_of(tmp_path):
    def read(content, decimal=None):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, decimal, expected=("x",))

    return read


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x,y\n1.234,1\n", [1.234]),
        ("x;y\n1,234;0,5\n", [1.234]),
        ("x;y\n1.234;0,5\n", [1234]),
        ('x,y\n"1,234",0.5\n', [1234]),
        ("x;y\n1,234;1\n0,5;1\n", [1.234, 0.5]),
        ("x\n1,5\n2,25\n", [1.5, 2.25]),
        ("x   y\n1.5   2\n", [1.5]),
        ("x (g),y\n20.01 g,1\n", [20.01]),
        ("load,x\nHalf,1\nMax,2\n", [1, 2]),
        ("load,x\nA,1\n\nMean:,1\nMax,1\n", [1]),
        ("x,y\n-,-\n1,2\n", [1]),
        ('x,note\n1,"two\nlines, with a comma"\n2,\n', [1, 2]),
        ("x,note\r\r\n1,a\x0cb\r\r\n2,c\r\r\n\x1a", [1, 2]),
        ('Site 4\n"TOA5","a"\n"T","x"\n"TS","g"\n"","Tot"\n"2026-01-01 00:00:00",3\n', [3]),
    ],
)
def test_what_the_file_shows_settles_how_it_is_read(table_of, content, expected):
    assert table_of(content).numbers("x").tolist() == expected


@pytest.mark.parametrize(
    ("content", "with_point", "with_comma"),
    [
        ("x;y\n1,234;5\n", 1234, 1.234),
        ("x;y\n1.234;5\n", 1.234, 1234),
        ("x\ty\n1,234\t5\n", 1234, 1.234),
        ('x,y\n"1,234",5\n', 1234, 1.234),
        ("x;time\n1,234;12.30\n", 1234, 1.234),
    ],
)
def test_a_doubtful_mark_names_the_option_that_settles_it(
    table_of, content, with_point, with_comma
):
    with pytest.raises(InputError, match=r"row 2, column 'x', cell '1.234'.*--decimal point"):
        table_of(content).numbers("x")
    assert table_of(content, "point").numbers("x") == [with_point]
    assert table_of(content, "comma").numbers("x") == [with_comma]


@pytest.mark.parametrize(
    ("heading", "unit", "expected"),
    [
        ("x (in)", "mm", 50.8),
        ("x_µm", "mm", 0.002),
        ("x [°F]", "°C", -50 / 3),
        ("x (mm/min)", "mm/h", 120),
        ("X in kPa", "hPa", 20),
    ],
)
def test_a_unit_in_the_heading_is_converted(table_of, heading, unit, expected):
    assert table_of(f"{heading},y\n2,1\n").numbers("x", unit) == approx([expected])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\nx,y\n1,2\n\nabout 3,4\n", "row 5, column 'x', cell 'about 3': a number in mm"),
        ("x,y\n1,2\n,4\n", "row 3, column 'x', empty cell"),
        ("x,y\n1,2\n#N/A,4\n", "cell '#N/A'"),
        ("x,y\n1,2\nnan,4\n", "cell 'nan'"),
        ("x,y\n1 cm,2\n", "cell '1 cm'"),
        ("x;y\n1,5;2\n2.5;3\n", "the decimal mark here is a comma"),
        ("x (g),y\n1,2\n", "'g' cannot be converted to 'mm'"),
        ("x (furlong),y\n1,2\n", "'furlong' cannot be converted"),
        ("x,y\n1,2\n1,5,2\n", "row 3: 3 cells under 2 headings"),
        ('x,note\n1,"about\n2,b\n3,c\n', "row 2: the quote before"),
        ("x (mm),x (cm)\n1,2\n", "could both be the column 'x'"),
        ("a,b\n1,2\n", "no column 'x'; row 1 has 'a', 'b'"),
        ("1,2\n3,4\n", "no row of column names"),
        ("x,y\n", "no row of column names"),
        ("", "no row of column names"),
        (b"\x89PNG\0\0\x81", "not text"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        pytest.param("x,y\n" + "1," * 60_000, "limit of 100000 characters", id="long line"),
        pytest.param("x" + ",y" * 2000 + "\n1,2", "limit of 2000 columns", id="wide"),
        pytest.param("x\n" + "\n" * (10**7 + 2000), "limit of 10000000 rows", id="long"),
    ],
)
def test_a_fault_is_named(table_of, content, message):
    with pytest.raises(InputError, match=r"table\.csv") as refusal:
        table_of(content).numbers("x", "mm")
    assert message in str(refusal.value)


def test_marks_of_no_reading_are_missing_where_that_is_allowed(table_of):
    table = table_of('x,y\n1,0\n,0\n"NAN",0\n#N/A,0\n---,0\n')
    assert np.isnan(table.numbers("x", allow_missing=True)).tolist() == [False] + [True] * 4


def test_a_huge_file_is_refused_unread(tmp_path, mocker):
    mocker.patch.object(sheets, "MAX_TABLE_BYTES", 10**6)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**6 + 1)
    mocker.patch("pathlib.Path.open", side_effect=AssertionError("it was opened"))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_table(tmp_path / "huge.csv")


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path, mocker):
    mocker.patch.object(sheets, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (10**6 + 1))
    with pytest.raises(InputError, match="unpacked, the workbook is larger"):
        read_table(tmp_path / "a.xlsx")


def test_two_sheets_that_both_fit_are_not_chosen_between(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Again")):
        sheet.append(["x", "y"])
        sheet.append([1, 2])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="'Again' both hold such a table"):
        read_table(tmp_path / "a.xlsx", expected=("x", "y"))


def test_a_cell_shown_as_a_percentage_is_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["humidity (%)", "y"])
    book.active.append([0.57, 2])
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    assert read_table(tmp_path / "a.xlsx").numbers("humidity", "%") == approx([57])


def test_a_folder_or_an_absent_file_is_named(tmp_path):
    with pytest.raises(InputError, match="this is a folder"):
        read_table(tmp_path)
    with pytest.raises(InputError, match=r"gone\.csv: no such file"):
        read_table(tmp_path / "gone.csv")


def test_another_code_page_spoils_only_the_names_that_are_used(table_of):
    table = table_of("lab,x\nRome,1\nМинск,2\n".encode("cp1251"))
    assert list(table.numbers("x")) == [1, 2]
    with pytest.raises(InputError, match=r"row 3, column 'lab'.*another code page"):
        table.labels("lab")


def test_western_accents_in_a_row_are_read(table_of):
    names = ["Conceição", "jäääär", "„Öl“ – «Été»"]
    content = "lab;x\n" + "".join(f"{name};1\n" for name in names)
    assert table_of(content.encode("cp1252")).labels("lab") == names
