"""Benches sync and issue at once while their server is killed, over and over."""

import argparse
import hashlib
import multiprocessing
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest import mock

from benchmarks.harness.benches import calibrate
from benchmarks.harness.copies import copy_session
from benchmarks.harness.plans import SHORT_STATIC
from benchmarks.harness.servers import own_server
from labctl.certificates import Files, fetch, issue, issued
from labctl.certificates.store import series_end, verify_certificates
from labctl.framework.setup import Job
from labctl.records import Records
from labctl.records.address import parse_url
from labctl.records.database import ServerLost
from labctl.records.verify import verify
from labctl.sync import sync

JOB = Job(customer="Example Weather Service", customer_address="2 Example Road")


def plain_files(prepared, *_, **__):
    number = prepared.content.number
    return Files(prepared.stem, number.encode() + random.randbytes(100_000), b"<dcc/>", number)


def work(path, url, enough, log):
    """One bench: a session, a sync and a certificate, each repeated until it goes through."""
    with Records(path) as bench, Records(url) as server, log.open("w", encoding="utf-8") as notes:
        template = calibrate(plan=SHORT_STATIC, job=JOB, records=bench).session
        name = template.name
        while True:
            while not attempt(bench, server, name, notes):
                time.sleep(0.3)
            if enough.is_set():
                return
            name = copy_session(template, bench)


def attempt(bench, server, name, notes):
    stage = "connecting"
    try:
        if problems := sync(bench, server.database.location).problems:
            is_cut = len(problems) == 1 and "cut off" in problems[0]
            print("cut" if is_cut else "problem", "syncing", *problems, file=notes)
            return not is_cut
        if issued(server, name):
            print("unacknowledged", name, file=notes)
            return True
        stage = "issuing"
        files = issue(server, name, issued_by="Example Signatory")
    except ServerLost:
        print("cut", stage, file=notes)
        return False
    print("issued", files.number, hashlib.sha256(files.pdf).hexdigest(), file=notes)
    return True


def kill_repeatedly(cluster, server, kills, benches):
    """Each kill falls at a random moment after another certificate has been stored."""
    chance = random.Random(1)
    for _ in range(kills):
        before = series_end(server, simulated=True)
        while series_end(server, simulated=True) == before:
            assert all(bench.is_alive() for bench in benches)
            time.sleep(0.2)
        time.sleep(chance.uniform(0, 2))
        cluster.kill()
        cluster.start()


def faults(server, paths, notes):
    recorded = []
    for path in paths:
        with Records(path) as bench:
            recorded += [(each.name, each.seal) for each in bench.sessions()]
    if sorted(recorded) != sorted((each.name, each.seal) for each in server.sessions()):
        yield "the server's sessions are not the benches'"
    yield from verify(server)
    yield from verify_certificates(server)
    certificates = issued(server)
    counts = sorted(int(each.number.rpartition("-")[2]) for each in certificates)
    if counts != list(range(1, len(recorded) + 1)):
        yield f"the numbers are {counts}"
    if sorted(each.session for each in certificates) != sorted(name for name, _ in recorded):
        yield "not every session has one certificate"
    for kind, *words in notes:
        if kind == "problem":
            yield " ".join(words)
        if kind == "issued" and hashlib.sha256(fetch(server, words[0]).pdf).hexdigest() != words[1]:
            yield f"{words[0]} is not the certificate that was handed out"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--benches", type=int, default=10)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument(
        "--plain", action="store_true", help="typeset nothing, so that more kills hit a write"
    )
    options = parser.parse_args()
    if options.plain:
        mock.patch("labctl.certificates.issuing.Prepared.files", plain_files).start()
    forking = multiprocessing.get_context("fork")
    with tempfile.TemporaryDirectory() as folder, own_server() as cluster:
        paths = [Path(folder, f"{number}.db") for number in range(options.benches)]
        enough = forking.Event()
        benches = [
            forking.Process(
                target=work, args=(path, cluster.url, enough, path.with_suffix(".log")), daemon=True
            )
            for path in paths
        ]
        for bench in benches:
            bench.start()
        with Records(parse_url(cluster.url)) as server:
            kill_repeatedly(cluster, server, options.kills, benches)
            enough.set()
            for bench in benches:
                bench.join()
            logs = (path.with_suffix(".log").read_text(encoding="utf-8") for path in paths)
            notes = [line.split() for log in logs for line in log.splitlines()]
            found = list(faults(server, paths, notes))
            found += ["a bench failed" for bench in benches if bench.exitcode]
            print(f"{len(server.sessions())} sessions, {len(issued(server))} certificates")
    cuts = Counter(note[1] for note in notes if note[0] == "cut")
    print(f"{options.kills} kills cut off {cuts['syncing']} syncs and {cuts['issuing']} issues")
    print(f"Stored but not acknowledged: {sum(note[0] == 'unacknowledged' for note in notes)}")
    print("\n".join(found) or "Every session is there once and intact; no gap and no double.")
    sys.exit(1 if found else 0)


if __name__ == "__main__":
    main()
