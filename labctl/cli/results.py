"""Prints a result as text or JSON, for every command that gives one."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from labctl.cli.output import print_json, print_table, say, say_wrapped, tell, warn
from labctl.errors import InputError, LabctlError, RunStopped
from labctl.records import Records, Session
from labctl.reports.checks import check_sentences, checks_json, checks_summary
from labctl.reports.folder import write_folder
from labctl.reports.listings import session_facts
from labctl.results import SIMULATED, Result


def result_json(result: Result | None) -> dict[str, object]:
    if result is None:
        return {"points": [], "checks": [], "not_checked": []}
    words = result.model_dump(
        include={"conventions", "formulas", "statements", "departures", "warnings"}
    )
    return {
        "points": [point.values for point in result.points],
        **result.details,
        **words,
        **checks_json(result),
        "budgets": [[budget.model_dump() for budget in point.budgets] for point in result.points],
    }


def session_json(records: Records, session: Session) -> dict[str, object]:
    """An unfinished session has the keys of a result too, each empty or null."""
    report = result_json(session.result) | session_facts(session)
    if session.result is None:
        from labctl.runner.history import History

        # This PC may lack the procedure's plug-in.
        with suppress(InputError):
            _, plan = History.load(records, session.name).header.procedure_and_plan()
            report |= dict.fromkeys(plan.result_keys())
    return report | {"bench_s": session.bench_s, "alarm": session.alarm or None}


def unstored_json(status: str, session: str | None = None) -> dict[str, object]:
    """The same keys, for a run of which the database can tell nothing."""
    unknown = {"simulated": None, "bench_s": 0.0, "alarm": None}
    return result_json(None) | unknown | {"session": session, "status": status}


def stopped_json(records: Records, stop: RunStopped) -> dict[str, object]:
    try:
        report = session_json(records, records.load(stop.session))
    except LabctlError:  # What stopped the run may have been the disk.
        report = unstored_json(stop.status, stop.session)
    return report | {"status": stop.status, "reason": stop.reason}


def print_result(result: Result, *, simulated: bool, in_full: bool = False) -> None:
    say(f"{result.title}. {SIMULATED if simulated else ''}".strip())
    say()
    for table in result.tables:
        if in_full or table.on_certificate:
            print_table(table)
    for line in (*result.formulas, *result.statements):
        say_wrapped(f"- {line}")
    say(f"\nChecks of the bench: {checks_summary(result)}")
    for sentence in check_sentences(result):
        say_wrapped(f"- {sentence}")
    if in_full:
        _print_budgets(result)


def show_session(
    records: Records,
    session: Session,
    *,
    as_json: bool,
    out: Path | None,
    in_full: bool = False,
    further: Mapping[str, object] | None = None,
) -> None:
    """`further` are more keys for the JSON."""
    result = session.result
    if as_json:
        print_json(session_json(records, session) | dict(further or {}))
    else:
        say(
            f"\nSession {session.name}, {session.status}: {session.gauge_model}, "
            f"serial number {session.gauge_serial or 'unknown'}"
        )
        if result:
            print_result(result, simulated=session.simulated, in_full=in_full)
    if result:
        finish(result, out, session.procedure, simulated=session.simulated)


def finish(result: Result, out: Path | None, name: str, *, simulated: bool) -> None:
    """Give the result's warnings, and write its files if a folder was asked for."""
    for warning in result.all_warnings:
        warn(warning)
    if out:
        tell_written(write_folder(result, out, name, simulated=simulated))


def tell_written(paths: Iterable[Path]) -> None:
    for path in paths:
        tell(f"Wrote {path}")


def _print_budgets(result: Result) -> None:
    from labctl.reports.budgets import budget_table

    say()
    for point in result.points:
        for budget in point.budgets:
            table = budget_table(budget)
            print_table(table.model_copy(update={"title": f"{point.label}: {table.title}"}))
