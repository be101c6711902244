import datetime

import openpyxl
import pytest

from tests.commands import labctl

TODAY = datetime.datetime.now().astimezone().date()
WEIGHT = ["W-1K", "kind=weight", "nominal_g=1000", "class=F1"]
CALIBRATION = ["certificate=C-1", "issuer=NMI", "date=2024-03-04", "due=2026-03-31"]
TABLE = """\
id,kind,nominal_g,class,certificate,issuer,date,due,conventional_g,quantity,indication,correction,U
W-1K,weight,1000,F1,C-1,NMI,2024-03-04,2026-03-31,1000.0011,,,,0.0016
B-1,balance,,,C-2,NMI,2024-03-04,2026-03-31,,mass_g,0,0,0.01
B-1,balance,,,C-2,NMI,2024-03-04,2026-03-31,,mass_g,6000,-0.02,0.04
"""


def equipment(*arguments):
    outcome = labctl("equipment", *arguments, "--json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def refusal(*arguments):
    return labctl("equipment", *arguments).refusal()


@pytest.fixture
def weight(here):
    equipment("add", *WEIGHT, "--by", "First")
    equipment("calibrate", "W-1K", *CALIBRATION, "conventional_g=1000.0011", "U_g=0.0016")


def test_the_example_file_imports_once(here):
    labctl("init")
    assert len(equipment("import", "equipment.toml")["changed"]) == 11
    assert equipment("import", "equipment.toml")["changed"] == []
    assert {row["state"] for row in equipment()["equipment"]} == {"valid"}
    assert equipment("due")["equipment"] == []


def test_a_change_needs_a_reason_and_keeps_the_old_value(weight):
    change = ["change", "W-1K", "--certificate", "C-1", "conventional_g=1000.0021"]
    assert "--why" in refusal(*change)
    equipment(*change, "--by", "Second", "--why", "Mistyped")
    shown = equipment("show", "W-1K")
    assert shown["calibrations"][0]["conventional_g"] == 1000.0021
    assert [shown["changes"][-1][key] for key in ("by", "change", "why")] == [
        "Second",
        "C-1, conventional_g: 1000.0011 → 1000.0021",
        "Mistyped",
    ]
    assert "1000.0021" in labctl("equipment", "show", "W-1K").out


def test_a_withdrawn_calibration_no_longer_counts(weight):
    assert "--why" in refusal("withdraw", "W-1K", "C-1")
    equipment("withdraw", "W-1K", "C-1", "--why", "Void")
    assert equipment("due")["equipment"][0]["state"] == "NOT CALIBRATED"
    equipment("change", "W-1K", "retired=true", "--why", "Dropped")
    assert equipment("due")["equipment"] == []


@pytest.mark.parametrize(
    ("days", "state"), [(-1, "OVERDUE"), (0, "due in 0 d"), (60, "due in 60 d"), (61, None)]
)
def test_what_is_due(weight, days, state):
    due = TODAY + datetime.timedelta(days)
    equipment("change", "W-1K", "--certificate", "C-1", f"due={due}", "--why", "Test")
    assert [row["state"] for row in equipment("due")["equipment"]] == [state] * bool(state)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["conventional_g=1.0000011", "U_g=0.0016"], "give the whole mass, in grams"),
        (["conventional_g=1000"], "conventional_g and U_g"),
        (["conventional_g=1000", "U_g=0.0016", "due=2024-01-01"], "not after its date"),
        (["conventional_g=1000", "U_g=nan"], "U_g"),
        (["conventional_g=1000", "u_g=0.0016"], "did you mean U_g"),
        (["--correction", "mass_g:0:0:0.01"], "no corrections"),
    ],
)
def test_a_calibration_that_cannot_be_is_refused(here, values, words):
    equipment("add", *WEIGHT)
    assert words in refusal("calibrate", "W-1K", *CALIBRATION, *values)
    assert equipment("show", "W-1K")["calibrations"] == []


def test_an_instrument_is_entered_by_command(here):
    equipment("add", "L-1", "kind=logger", "serial=0042")
    equipment("calibrate", "L-1", *CALIBRATION, "--correction", "pressure_hpa:1000:-0.2:0.15:2.1")
    assert equipment("show", "L-1")["calibrations"][0]["corrections"] == [
        {"quantity": "pressure_hpa", "indication": 1000, "correction": -0.2, "U": 0.15, "k": 2.1}
    ]
    assert "Is it 'L-1'?" in refusal("show", "L1")


def test_the_database_may_be_named_before_the_subcommand(here):
    equipment("--db", "other.db", "add", *WEIGHT)
    assert [path.name for path in here.iterdir()] == ["other.db"]


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode(),
        TABLE.replace("\n", ",Remarks\n").encode(),
        TABLE.replace(",", ";").replace(".", ",").encode("utf-16"),
        TABLE.replace("2024-03-04", "04.03.2024").replace("F1", "f1").encode(),
        TABLE.replace("2024-03-04", "04/03/2024").replace("2026-03-31", "31/03/2026").encode(),
        TABLE.replace("2024-03-04", "3/4/2024").replace("2026-03-31", "3/31/2026").encode(),
        TABLE.replace(",U\n", ",U (mg)\n")
        .replace(",0.0016", ",1.6")
        .replace(",0.01\n", ",10\n")
        .replace(",0.04\n", ",40\n")
        .encode(),
    ],
)
def test_a_table_is_read_however_it_was_saved(here, saved):
    (here / "table.csv").write_bytes(saved)
    equipment("import", "table.csv")
    (weight,), (balance,) = (equipment("show", name)["calibrations"] for name in ("W-1K", "B-1"))
    assert (weight["date"], weight["due"]) == ("2024-03-04", "2026-03-31")
    assert (weight["conventional_g"], weight["U_g"]) == pytest.approx((1000.0011, 0.0016))
    assert [line["correction"] for line in balance["corrections"]] == [0, -0.02]
    assert [line["U"] for line in balance["corrections"]] == pytest.approx([0.01, 0.04])


def test_a_workbook_keeps_its_dates_and_numeric_names(weight):
    book = openpyxl.Workbook()
    book.active.append(
        ["ID", "Certificate", "Issuer", "Date", "Due", "Conventional (g)", "U (k=3)"]
    )
    day = datetime.date(2025, 1, 2)
    book.active.append(["W-1K", 20250017, "NMI", day, day.replace(year=2027), 1000.0031, 0.0016])
    book.save("new.xlsx")
    equipment("import", "new.xlsx")
    found = {each["certificate"]: each for each in equipment("show", "W-1K")["calibrations"]}
    assert (found["20250017"]["date"], found["20250017"]["k"]) == ("2025-01-02", 3)
    assert "C-1" in found


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2024-03-04,2026-03-31", "04/03/2024,04/03/2026", "day or month could come first"),
        ("6000,-0.02", "6000,much", "row 4"),
        ("mass_g,6000", "mass_g,0", "two corrections"),
        ("mass_g,6000", "mass,6000", "give one of mass_g"),
        ("correction,U", "correction,Unc", "'Unc'"),
        ("2026-03-31,,mass_g,6000", "2027-03-31,,mass_g,6000", "an earlier row"),
    ],
)
def test_a_faulty_table_imports_nothing(here, old, new, words):
    (here / "table.csv").write_text(TABLE.replace(old, new), encoding="utf-8")
    message = refusal("import", "table.csv")
    assert "table.csv" in message
    assert words in message
    assert not (here / "labctl.db").exists()
