import csv
import math

import openpyxl
import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.framework.setup import Job
from labctl.journal.events import Taken
from labctl.records import Records
from tests.commands import labctl


def rows_of(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def under(rows, start, unit):
    (heading,) = (key for key in rows[0] if key.startswith(start) and key.endswith(f"({unit})"))
    return [row[heading] for row in rows]


def test_the_workbook_holds_the_sessions_figures_as_numbers(session):
    points = labctl("show", session, "--json").json["points"]
    labctl("export", session, "--out", "s.xlsx")
    book = openpyxl.load_workbook("s.xlsx")
    results = rows_of(book.worksheets[0])
    assert under(results, "Error", "g") == pytest.approx([p["error_g"] for p in points], rel=1e-14)
    assert under(results, "U", "g") == pytest.approx([p["U_g"] for p in points], rel=1e-14)
    for total in rows_of(book["totals"]):
        place = (total["point"], total["measurand"])
        lines = [r for r in rows_of(book["budgets"]) if (r["point"], r["measurand"]) == place]
        assert math.hypot(*(line["contribution"] for line in lines)) == pytest.approx(total["u"])
    assert rows_of(book["readings-Room"])[0]["pressure_hpa"] == pytest.approx(1013.25, abs=2)
    assert all(row["Note"].startswith("SIMULATED") for sheet in book for row in rows_of(sheet))


def test_the_csv_tables_hold_the_same(session, here):
    points = labctl("show", session, "--json").json["points"]
    written = labctl("export", session, "--out", "s.csv", "--json").json["files"]
    assert {"s.csv", "s-budgets.csv", "s-readings-Room.csv"} <= set(written)
    errors = under(read_csv(here / "s.csv"), "Error", "g")
    assert list(map(float, errors)) == [point["error_g"] for point in points]


@pytest.mark.parametrize("customer", ["=1+1", "@SUM(A1)", "<b>#x</b> ../Çağrı", "#N/A"])
def test_a_customers_name_stays_text(here, customer):
    with Records("labctl.db") as records:
        calibrate(plan=SHORT_STATIC, job=Job(customer=customer, operator="\x07"), records=records)
    labctl("export", "last", "--out", "s.xlsx")
    sheet = openpyxl.load_workbook("s.xlsx")["session"]
    assert rows_of(sheet)[0]["customer"] == customer
    assert {cell.data_type for cell in sheet[2] if cell.value == customer} == {"s"}
    labctl("export", "last", "--out", "s.csv")
    quote = "'" if customer[0] in "=@" else ""
    assert read_csv(here / "s-session.csv")[0]["customer"] == quote + customer


def test_an_unfinished_session_gives_its_readings(here):
    def stop(event, inbox, surroundings):
        if isinstance(event, Taken):
            inbox.stop("Lunch.")

    with Records("labctl.db") as records:
        calibrate(plan=SHORT_STATIC, records=records, interfere=stop)
    labctl("export", "last", "--out", "s.xlsx")
    book = openpyxl.load_workbook("s.xlsx")
    assert rows_of(book["session"])[0]["status"] == "aborted"
    assert "readings-Room" in book.sheetnames


def test_an_unknown_ending_is_refused(session):
    assert ".zip, .xlsx or .csv" in labctl("export", session, "--out", "labctl.db").refusal()
