import pytest

from benchmarks.harness.plans import SHORT_INTENSITY, as_toml
from labctl.settings.instruments import load_benches
from labctl.settings.shared_ports import as_plugged, shared_ports
from tests.commands import labctl

JOB = ["--customer", "Example Weather Service", "--customer-address", "2 Example Road"]
BENCH = """
[[stations]]
name = "A"
gauge = { driver = "pluvio2", port = "COM3", address = "0" }
balance = { driver = "mt-sics", port = "COM5" }
pump = { driver = "reglo-icc", port = "COM6", channel = 1 }

[[stations]]
name = "B"
gauge = { driver = "pluvio2", port = "COM3", address = "1" }
balance = { driver = "mt-sics", port = "COM7" }
pump = { driver = "reglo-icc", port = "COM6", channel = 2 }
"""


@pytest.fixture
def run(here):
    (here / "plan.toml").write_text(as_toml(SHORT_INTENSITY | {"trials": 0}), encoding="utf-8")
    return lambda *options: labctl(
        "run", "intensity", "--simulate", "--seed", 1, "--plan", "plan.toml", *options
    )


def test_a_batch_goes_to_its_certificates(run, here, mocker):
    svg = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="1"/>'
    mocker.patch("labctl.certificates.pdf.artwork.plot", return_value=svg)
    scenario = "[[stations]]\n[[stations]]\ngauge = { gain_error = 0.04 }\n"
    (here / "scenario.toml").write_text(scenario, encoding="utf-8")
    options = ["--scenario", "scenario.toml", "--at", "B.item=INV-7", "--json"]
    ran = run("--stations", 2, *options, "--at", "A.customer=Someone").json
    assert [each["station"] for each in ran["sessions"]] == ["A", "B"]
    errors = [each["points"][0]["error_percent"] for each in ran["sessions"]]
    assert errors == pytest.approx([-0.28, 3.71], abs=0.7)
    assert ran["bench_s"] >= max(each["bench_s"] for each in ran["sessions"])

    refusal = labctl("certificate", ran["batch"], "--issue", "A signatory").refusal()
    assert f"{ran['batch']}-B: It needs the customer's name" in refusal
    assert labctl("certificates", "--json").json["certificates"] == []
    issued = labctl("certificate", ran["batch"], *JOB, "--issue", "A signatory", "--json").json
    assert len({each["number"] for each in issued["certificates"]}) == 2
    assert b"INV-7" in (here / issued["certificates"][1]["dcc"]).read_bytes()
    assert issued["certificates"][1]["number"] in labctl("certificate", "last").out
    assert "is complete" in labctl("resume", ran["batch"]).refusal()
    assert labctl("export", ran["sessions"][1]["session"], "--out", "b.zip").code == 0
    assert labctl("import", "b.zip", "--db", "other.db").code == 0
    assert labctl("replay", "last", "--db", "other.db", "--json").json["verdict"] == "identical"


def test_a_bench_files_stations_run_and_one_resumes_alone(run, here):
    (here / "bench.toml").write_text(BENCH, encoding="utf-8")
    lost = 'events = [{ kind = "vanish", role = "balance", at_s = 400, duration_s = 1e6 }]'
    (here / "scenario.toml").write_text(f"[[stations]]\n{lost}\n", encoding="utf-8")
    ran = run("--stations", "all", "--bench", "bench.toml", "--scenario", "scenario.toml", "--json")
    statuses = [each["status"] for each in ran.json["sessions"]]
    assert (ran.code, statuses) == (3, ["interrupted", "complete"])
    assert f"labctl resume {ran.json['batch']}" in ran.err
    (here / "other.toml").write_text(BENCH.replace('"A"', '"C"'), encoding="utf-8")
    assert "no station A" in labctl("resume", "last", "--bench", "other.toml").refusal()
    resumed = labctl("resume", ran.json["sessions"][0]["session"], "--json")
    assert resumed.json["status"] == "complete"
    assert labctl("check", "--simulate", "--bench", "bench.toml", "--station", "B").code == 0
    assert "--stations" in labctl("run", "intensity").refusal()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('address = "1"', 'address = "0"', "both claim address 0 on COM3"),
        ("channel = 2", "channel = 1", "both claim channel 1 on COM6"),
        ("COM7", "com5", "no address to tell them apart"),
        ('address = "1"', 'address = "1", baud = 9600', "differ in their line settings"),
        ('name = "B"', 'name = "a"', "a name of its own"),
        ('name = "B"', 'name = "../B"', "name"),
    ],
)
def test_stations_that_clash_are_refused_before_anything_moves(run, here, old, new, words):
    (here / "bench.toml").write_text(BENCH.replace(old, new), encoding="utf-8")
    assert words in run("--stations", "all", "--bench", "bench.toml").refusal()
    assert not (here / "labctl.db").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--stations", 9], "from 1 to 8"),
        (["--stations", "A,Z"], "no station 'Z'"),
        (["--stations", "A,A"], "named twice"),
        (["--stations", 2, "--item", "INV-7"], "--at STATION.item"),
        (["--stations", 2, "--at", "C.item=1"], "STATION.KEY=VALUE"),
    ],
)
def test_options_that_make_no_batch(run, options, words):
    assert words in run(*options).refusal()


def test_a_resume_shares_the_ports_as_they_are_plugged_now(here):
    (here / "bench.toml").write_text(BENCH, encoding="utf-8")
    benches = load_benches(here / "bench.toml")
    benches["B"] = as_plugged(benches["B"], {"gauge": "COM9"})
    assert [plugs[0].role for plugs in shared_ports(benches)] == ["pump"]


@pytest.mark.parametrize("other", "AD")
def test_a_crossing_that_would_cross_nothing_is_refused(run, here, other):
    (here / "s.toml").write_text(f'[[crossed]]\nstations = ["A", "{other}"]\n', encoding="utf-8")
    assert f"crosses A with {other}" in run("--stations", 2, "--scenario", "s.toml").refusal()
