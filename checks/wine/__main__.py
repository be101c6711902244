"""Installs an offline folder under Wine, and checks labctl there."""

import argparse
import signal
import subprocess
import sys
from pathlib import Path

from checks.wine import installing, suite, wine

# The tests of what differs most on Windows: input, ports, files and their locks, and sockets.
QUICK_TESTS = [
    "tests/pc",
    "tests/cli/test_redirected.py",
    "tests/console/test_server.py",
    "tests/drivers/ports",
    "tests/records/test_database.py",
]


def main():
    parser = argparse.ArgumentParser(prog="python -m checks.wine", description=__doc__)
    parser.add_argument("offline", type=Path, help="the folder that `make offline` built")
    parser.add_argument(
        "--tests", nargs=argparse.REMAINDER, help="only run pytest under Wine, with these arguments"
    )
    given = parser.parse_args()
    if missing := installing.missing_programs():
        print(f"SKIPPED: labctl was not run under Wine. Not installed: {', '.join(missing)}.")
        return 0
    # So that Wine's processes are ended also when this one is told to end.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    python = installing.python_version(given.offline)
    with wine.running():
        installing.install(given.offline)
        if given.tests is not None:
            return suite.run_tests(given.tests, python)
        # The pumped run mostly waits, so the other checks go on beside it.
        checks = [sys.executable, "-m", "pytest", "-n", "2", "--dist", "worksteal", wine.HERE]
        code = subprocess.run(checks, cwd=wine.PROJECT, check=False).returncode
        return suite.run_tests(QUICK_TESTS, python) or code


if __name__ == "__main__":
    sys.exit(main())
