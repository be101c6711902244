"""Prints the outcome of a batch, for every command that runs one."""

from pathlib import Path

from labctl.cli.output import print_json, print_table, tell, warn
from labctl.cli.results import session_json, tell_written, unstored_json
from labctl.records import Records
from labctl.reports.batch_summary import batch_table
from labctl.reports.folder import write_folder
from labctl.runner.batch import Batch


def show_batch(records: Records, batch: Batch, *, as_json: bool, out: Path | None) -> None:
    sessions = {
        station: records.load(outcome.session) if outcome.session else None
        for station, outcome in batch.outcomes.items()
    }
    if as_json:
        reports = [
            (session_json(records, session) if session else unstored_json(outcome.status))
            | {"station": station, "status": outcome.status, "reason": outcome.reason or None}
            for (station, outcome), session in zip(
                batch.outcomes.items(), sessions.values(), strict=True
            )
        ]
        print_json({"batch": batch.name, "bench_s": batch.bench_s, "sessions": reports})
    else:
        print_table(batch_table(batch.name, sessions))
        tell(f"For one gauge's result: labctl show {batch.name}-{next(iter(sessions))}")
    for station, session in sessions.items():
        if session and session.result:
            for warning in session.result.all_warnings:
                warn(f"{station}: {warning}")
            if out:
                name = f"{station}-{session.procedure}"
                tell_written(write_folder(session.result, out, name, simulated=session.simulated))


def advice_after(batch: Batch) -> list[str]:
    """What is left to do; nothing once every station is complete."""
    left = {name: each for name, each in batch.outcomes.items() if each.status != "complete"}
    lines = [f"Station {name}, {each.status}: {each.reason}" for name, each in left.items()]
    if any(each.session for each in left.values()):
        lines.append(f"The readings are kept. Carry on with: labctl resume {batch.name}")
    return lines
