"""`labctl simulate` in another process, for tests that go through real ports."""

import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks.harness.plans import as_toml
from labctl.settings.instruments import load_bench

# A gauge that weighs 20 times a second and instruments that settle at once, to spare real time.
QUICK = {
    "gauge": {"cycle_s": 0.05, "settling_s": 0},
    "balance": {"settling_s": 0.1, "adjusting_s": 0.2},
    "water": {"line_ml": 0, "fall_s": 0},
}


class Served:
    """`bench_file` describes the instruments on their `ports`, as they were at the start.

    Where there are stations, orders go to the one that `station` names.
    """

    station = ""

    def __init__(self, process, bench_file):
        self.process = process
        self.bench_file = bench_file
        self.ports = self._next_line()["ports"]

    @property
    def settings(self):
        return load_bench(self.bench_file)

    def visa(self, role):
        """The port as a VISA resource."""
        port = self.ports[role]
        if port.startswith("socket://"):
            return f"TCPIP::127.0.0.1::{port.rpartition(':')[2]}::SOCKET"
        return f"ASRL{port}::INSTR"

    def do(self, order):
        """Type one line, and return the status once it has been carried out."""
        self.process.stdin.write(f"{self.station} {order}\n{self.station} status\n")
        self.process.stdin.flush()
        return self._next_line()

    def status(self):
        return self.do("")

    def wait_until(self, condition, timeout_s=60):
        """Returns the first status that meets the condition."""
        deadline = time.monotonic() + timeout_s
        while not condition(status := self.status()):
            assert time.monotonic() < deadline, status
            time.sleep(0.02)
        return status

    def obey(self, prompt):
        """Do what a prompt asks for, as a person would before answering it."""
        if prompt.load is not None:
            self.do(f"load {prompt.load.nominal_g} {prompt.load.position}")
        orders = {
            "level": "tare 0",
            "put on tare": f"tare {self.status()['tare_g'] + (prompt.grams or 0)}",
            "stand supply on balance": "balance supply",
            "stand gauge on balance": "balance gauge",
            "adjust balance": "balance nothing",
            "empty gauge": "empty",
            "refill supply": f"refill {prompt.grams or ''}",
            "mend water line": "mend",
            "put on check weight": f"check {prompt.grams}",
            "take off check weight": "check 0",
            "lead outlet to supply": "outlet supply",
            "lead outlet to gauge": "outlet gauge",
        }
        self.do(orders.get(prompt.chore, ""))

    def obey_queue(self, prompt):
        """The same at each station that a prompt of a batch's queue names."""
        for self.station in re.findall(r"\b[A-H]\b", prompt.text.partition(":")[0]):
            self.obey(prompt)

    def _next_line(self):
        line = self.process.stdout.readline()
        assert line, f"labctl simulate ended with status {self.process.wait()}"
        return json.loads(line)


@contextmanager
def served(scenario=None, *, tcp=False, quick=True, seed=1, stations=0):
    """`scenario` is a dict, as its file would give. `quick` lays it over `QUICK`."""
    tables = dict(scenario or {})
    tcp = tcp or sys.platform == "win32"  # which has no pseudo-terminals
    for name, keys in QUICK.items() if quick else ():
        tables[name] = keys | tables.get(name, {})
    with tempfile.TemporaryDirectory() as folder:
        scenario_file, bench_file = Path(folder, "scenario.toml"), Path(folder, "bench.toml")
        scenario_file.write_text(as_toml(tables), encoding="utf-8")
        command = [sys.executable, "-m", "labctl", "simulate", "--json", "--seed", str(seed)]
        command += ["--scenario", scenario_file, "--write-bench", bench_file, *["--tcp"] * tcp]
        command += ["--stations", str(stations)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(command, **pipes) as process:
            try:
                yield Served(process, bench_file)
            finally:
                process.terminate()
