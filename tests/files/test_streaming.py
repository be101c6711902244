"""Long files, which are read a part at a time, and the times of their rows."""

import csv
import io
import os
import threading
import tracemalloc
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from labctl.errors import InputError
from labctl.files.tables.sheets import TextSheet
from labctl.files.tables.stamps import coded_times, settle_dates
from labctl.files.tables.text_file import TextFile, split_lines
from tests.files.loggers import corrected

FORMS = [
    *("%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S.%f", "%d.%m.%y %H:%M:%S", "%Y%m%d%H%M%S"),
    *("%m/%d/%y %I:%M:%S %p", "%d/%m/%Y %H:%M:%S", "%d-%b-%Y %H:%M:%S", "%b %d, %Y %H:%M:%S"),
    *("%y%m%d %H%M%S", "%a %d %B %Y %H:%M:%S", "%Y-%m-%d %H:%M:%S%z"),
]


def lines_of(file):
    return [line for text in file.texts() for line in split_lines(text)]


@given(
    st.lists(st.text("a°€,1", max_size=5), min_size=1, max_size=9),
    st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.integers(4, 9),
)
def test_lines_are_the_same_wherever_a_block_ends(texts, ending, encoding, size):
    lines = [f"x{text}{ending}" for text in texts]
    data = "".join(lines).encode(encoding)
    blocks = [data[start : start + size] for start in range(0, len(data), size)]
    assert lines_of(TextFile(blocks.__iter__, "t")) == lines


@settings(max_examples=400)
@given(
    st.lists(
        st.lists(
            st.sampled_from(["1", "", " a", "b ", '"c"', '""', '"d,\ne"', 'f"', ' "g"']),
            min_size=2,
            max_size=3,
        ),
        max_size=6,
    ),
    st.sampled_from(",; "),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(4, 40),
)
def test_the_quick_way_through_regular_text_gives_what_csv_gives(rows, delimiter, ending, size):
    text = "".join(delimiter.join(row).rstrip() + ending for row in rows)
    blocks = [text[start : start + size].encode() for start in range(0, len(text), size)]
    sheet = TextSheet("t", TextFile(blocks.__iter__, "t"), delimiter)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    found = [row for block in sheet.blocks(2) for row in zip(*block, strict=True)]
    assert found == [(reader.line_num, cells) for cells in reader]


def test_rows_that_a_logger_adds_meanwhile_are_left_and_other_changes_refused():
    content = [b"x\n1\n"]
    file = TextFile(content.__iter__, "t")
    content[:] = [b"x\n1\n2\n", b"3\n"]
    assert lines_of(file) == ["x\n", "1\n"]
    content[:] = [b"x\n7\n"]
    with pytest.raises(InputError, match="changed while it was being read"):
        lines_of(file)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_pipe_is_read(here):
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=(b"rain\n1\n2\n",), daemon=True).start()
    assert corrected(Path("pipe"), "rain").total.value == 3


def test_a_long_file_is_never_held_and_each_row_gets_its_own_figure(here, mocker):
    mocker.patch("labctl.metrology.arrays._STRETCH", 700)
    levels = ["NAN" if row % 700 < 2 else f"{20 + row % 9000 / 100:g}" for row in range(20_000)]
    rows = [f"{level},{'x' * 1000}" for level in levels]
    Path("long.csv").write_text("\n".join(["level,note", *rows, "Total,"]), encoding="utf-8")
    tracemalloc.start()
    series = corrected(Path("long.csv"), "level", "level")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert series.total.value == approx(2 * 89.99 + 19.99 - 0.02)
    assert peak < Path("long.csv").stat().st_size / 2
    written = [line.split(",") for line in Path("out.txt").read_text("utf-8").splitlines()[1:-1]]
    assert [float(row[2]) for row in written] == approx(list(map(float, levels)), nan_ok=True)


@given(
    st.sampled_from(FORMS),
    st.integers(10**9, 2 * 10**9),
    st.lists(st.integers(0, 40_000), min_size=1, max_size=30),
)
def test_stamps_in_any_form_give_the_steps_between_them(form, start, steps):
    moments = [datetime.fromtimestamp(start, UTC)]
    for step in steps:
        moments.append(moments[-1] + timedelta(seconds=step))
    times = coded_times([f"{moment:{form}}" for moment in moments])
    settle_dates(times)
    assert (times[1:] - times[:-1]).tolist() == steps


@pytest.mark.parametrize(
    ("header", "first", "last", "seconds"),
    [
        ("t", "2025-03-30T01:30+01:00", "2025-03-30T03:30+02:00", 3600),
        ("t", "5/6/09 11:59:59.5 AM", "5/6/09 12:00:01 PM", 1.5),
        ("t", "23:50", "00:10", 1200),
        ("date,time", "2025-03-01,23:00", "2025-03-03,24:00", 49 * 3600),
        ("MESS_DATUM", "2025030123", "2025030201", 7200),
        ("YYYYMMDD,HH", "20250228,24", "20250301,2", 7200),
        ("YY,MM,DD,hh,mm", "2024,2,28,23,50", "2024,3,1,0,0", 87_000),
        ("unix time", "1740787200", "1740787260", 60),
        ("Date", "45717.25", "45717.256944", 600),
        ("UTC_DATE,UTC_TIME", "20250301,2355", "20250302,0005", 600),
        ("time (min)", "0", "2.5", 150),
        ("serial", "20250301", "20250302", None),
    ],
)
def test_the_span_of_time_comes_from_whichever_columns_hold_it(here, header, first, last, seconds):
    assert corrected(f"{header},rain\n{first},0\n{last},0\n", "rain").read["span_s"] == seconds


def test_an_order_of_day_and_month_that_had_to_be_chosen_is_said(here):
    series = corrected("t,rain\n01/02/2025 23:00,0\n01/03/2025 01:00,0\n", "rain")
    assert series.understood[0].endswith("(2 h, with dates taken as month/day/year).")
