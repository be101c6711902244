from datetime import datetime, timedelta

import openpyxl
import pytest
from pytest import approx

from labctl.errors import InputError
from labctl.field.correcting import correct_file
from labctl.results import Correction

HALVING = Correction(
    kind="amount", coefficients=(0, 0.5), covariance=((0, 0), (0, 0)), low=0, high=400, resolution=0
)
HALVING_RATES = HALVING.model_copy(update={"kind": "intensity"})


@pytest.fixture
def corrected(here):
    def run(text, kind="amount", encoding="utf-8", **options):
        (here / "in.csv").write_bytes(text.encode(encoding))
        correction = HALVING_RATES if kind == "intensity" else HALVING
        series = correct_file("in.csv", "rain", kind, correction, "out.csv", **options)
        return series, (here / "out.csv").read_bytes().decode(encoding)

    return run


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_all_but_the_new_columns_stays_as_it_was(corrected, encoding):
    series, written = corrected(
        'Évora\r\n\r\nid;rain;note\r\n007; 1,50;"a;b"\r\n\r\n008;-9999\r\nTotal;1,50;\r\n',
        encoding=encoding,
    )
    assert written == (
        "Évora\r\n\r\nid;rain;note;rain_corrected;rain_U;rain_flag\r\n"
        '007; 1,50;"a;b";0,750000;0,000000;\r\n\r\n'
        "008;-9999;;-9999;-9999;missing\r\nTotal;1,50;\r\n"
    )
    assert series.total.value == 0.75


def test_a_toa5_file_stays_one(corrected):
    _, written = corrected(
        '"TOA5","site"\n"TIMESTAMP","rain"\n"TS","mm"\n"","Tot"\n'
        '"2026-01-01 00:00:00",2\n"2026-01-01 00:01:00","NAN"\n',
        simulated=True,
    )
    assert written.splitlines() == [
        '"TOA5","site"',
        '"TIMESTAMP","rain","rain_corrected","rain_U","rain_flag","rain_calibration"',
        '"TS","mm","mm","mm","",""',
        '"","Tot","","","",""',
        '"2026-01-01 00:00:00",2,1.000000,0.000000,"","SIMULATED"',
        '"2026-01-01 00:01:00","NAN","NAN","NAN","missing","SIMULATED"',
    ]


def test_inches_stay_inches_in_the_file_and_the_total_is_in_mm(corrected):
    series, written = corrected("id,Rain (in)\n1,2\n")
    assert written.splitlines() == [
        "id,Rain (in),rain_corrected (in),rain_U (in),rain_flag",
        "1,2,1.00000000,0.00000000,",
    ]
    assert series.total.value == approx(25.4)


def test_a_further_missing_mark_can_be_given(corrected):
    assert corrected("id,rain\n1,2\n2,88\n", missing=[88])[0].total.value == 1


@pytest.mark.parametrize(
    "form", ["%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%d,%H:%M"]
)
@pytest.mark.parametrize("step", [10, -10])
def test_intensities_add_up_by_the_step_of_any_column_of_times(corrected, form, step):
    start = datetime.fromisoformat("2026-01-31 23:30")
    rows = [f"12,{start + timedelta(minutes=step * i):{form}}" for i in range(6)]
    header = "rain,day,time" if "," in form else "rain,time"
    assert corrected("\n".join([header, *rows]), "intensity")[0].total.value == approx(6)


def test_a_gap_in_time_is_warned_of_and_without_times_there_is_no_total(corrected):
    rows = [f"00:{minute:02},12" for minute in (*range(20), 50)]
    series, _ = corrected("\n".join(["time,rain", *rows]), "intensity")
    assert "other than the usual 60 s: 1." in series.warnings[-1]
    assert corrected("id,rain\n1,12\n2,12\n", "intensity")[0].total is None


def test_levels_with_the_newest_first_are_refused(corrected):
    with pytest.raises(InputError, match="backwards in time"):
        corrected("day,rain\n2026-01-03,30\n2026-01-02,28\n2026-01-01,27\n", "level")


def test_a_refusal_leaves_an_earlier_copy_whole(corrected, here):
    _, written = corrected("id,rain\n1,2\n")
    with pytest.raises(InputError, match="already a column 'rain_corrected'"):
        corrected(written)
    with pytest.raises(InputError, match="never overwritten"):
        correct_file("out.csv", "rain", "amount", HALVING, here / "out.csv")
    assert (here / "out.csv").read_text(encoding="utf-8") == written


def test_a_workbook_stays_one(here):
    book = openpyxl.Workbook()
    for row in [["id", "rain"], ["007", 3], ["008", None]]:
        book.active.append(row)
    book.save("in.xlsx")
    correct_file("in.xlsx", "rain", "amount", HALVING, "out.xlsx")
    assert list(openpyxl.load_workbook("out.xlsx").active.values) == [
        ("id", "rain", "rain_corrected", "rain_U", "rain_flag"),
        ("007", 3, 1.5, 0, None),
        ("008", None, None, None, "missing"),
    ]
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        correct_file("in.xlsx", "rain", "amount", HALVING, "out.csv")
