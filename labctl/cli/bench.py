"""`labctl init`, `ports`, `check` and `monitor`: getting a bench ready."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import AsJson, BenchFile, ScenarioFile, Seed, Simulate, Speed

if TYPE_CHECKING:
    from labctl.discovery.survey import Health
    from labctl.discovery.weighing_cycle import Cycle

commands = typer.Typer()

_CYCLE_WATCH_S = 90.0


@commands.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", show_default=False)] = Path(),
    as_json: AsJson = False,
) -> None:
    """Write a commented bench file, plans and example inputs. Nothing is overwritten."""
    from labctl.cli.output import print_json, say
    from labctl.starter import starter_files

    written, kept = [], []
    for name, content in starter_files(folder).items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
            written.append(str(path))
        except FileExistsError:
            kept.append(str(path))
    if as_json:
        return print_json({"written": written, "kept": kept})
    say("\n".join([*(f"Wrote {path}" for path in written), *(f"Kept {path}" for path in kept)]))
    return say(
        f"Next: put your ports and weights into {folder / 'bench.toml'}, then: labctl check\n"
        "Or do both in the browser, under Set-up: labctl serve"
    )


@commands.command()
def ports(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[PORT]...", show_default=False)
    ] = None,
    identify: Annotated[
        bool,
        typer.Option("--identify", help="Ask what is on these ports; nothing is set or moved."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List this computer's serial ports, or find the instruments on some."""
    from drivers.ports.opening import PortsUnlisted, list_ports
    from labctl.cli.output import print_json, say
    from labctl.errors import InputError

    if identify != bool(names):
        raise typer.BadParameter("--identify and the ports to search go together: --identify COM3")
    if names:
        raise typer.Exit(0 if _identify(names, as_json) else 1)
    try:
        found = list_ports()
    except PortsUnlisted as error:
        raise InputError(str(error)) from error
    if as_json:
        print_json({"ports": [vars(port) for port in found]})
        return
    for port in found:
        say(f"{port.device:<16}{port.usb or '':<24}{port.description}".rstrip())
    if not found:
        say("No serial ports. Is the adapter plugged in, and its driver installed?")


@commands.command()
def check(
    bench: BenchFile = None,
    cycle: Annotated[
        bool, typer.Option("--cycle", help="Also time the gauge's weighing cycle, for 90 s.")
    ] = False,
    record: Annotated[
        Path | None, typer.Option("--record", help="Save all that is said, with times, as text.")
    ] = None,
    replay: Annotated[
        Path | None, typer.Option("--replay", help="Check such a file in place of a bench.")
    ] = None,
    station: Annotated[str, typer.Option(help="Which of the bench file's stations.")] = "",
    simulate: Simulate = False,
    scenario: ScenarioFile = None,
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Identify and read each instrument."""
    from contextlib import ExitStack
    from dataclasses import asdict

    from labctl.cli.output import print_json, say, tell
    from labctl.discovery.recording import recording_to
    from labctl.discovery.survey import replaying, surveying
    from labctl.discovery.weighing_cycle import measure_cycle
    from labctl.errors import InputError
    from labctl.results import SIMULATED
    from labctl.runner.batch_request import survey_request

    if replay and (bench or station or record or simulate or scenario or seed is not None):
        raise InputError("--replay takes its bench from the recording, so it stands alone.")
    with ExitStack() as stack:
        recording = None
        if replay:
            survey = stack.enter_context(replaying(replay))
        else:
            request = survey_request(station, bench, simulate, scenario, seed)
            recording = stack.enter_context(recording_to(record)) if record else None
            survey = stack.enter_context(surveying(request, recording=recording))
        found = survey.look()
        lines = [SIMULATED] * survey.is_simulated + [*map(_health_in_words, found)]
        measured = None
        if cycle and "tips" in found[0].values:
            lines.append("A tipping bucket has no weighing cycle. Leave cycle_s as it is.")
        elif cycle and not found[0].trouble:
            tell("Keep the gauge's load changing, as by dripping water into it.")
            measured = measure_cycle(survey, _CYCLE_WATCH_S)
            lines.append(_cycle_in_words(measured))
        if recording:
            recording.remark("\n".join(lines))
    is_well = not any(health.trouble for health in found)
    if as_json:
        report = {"ok": is_well, "simulated": survey.is_simulated}
        report |= {"replayed": True} if replay else {}
        timing = {"cycle": asdict(measured)} if measured else {}
        print_json(report | timing | {"instruments": [asdict(health) for health in found]})
    else:
        say("\n".join([f"Replayed from {replay}; no instrument was asked."] * bool(replay) + lines))
    if record and not as_json:
        tell(f"All that was said is in {record}.")
    raise typer.Exit(0 if is_well else 1)


@commands.command()
def monitor(
    bench: BenchFile = None,
    every: Annotated[float, typer.Option(min=0.1, max=3600, help="Seconds between readings.")] = 6,
    count: Annotated[int | None, typer.Option(min=1, help="End after this many.")] = None,
    station: Annotated[str, typer.Option(help="Which of the bench file's stations.")] = "",
    simulate: Simulate = False,
    scenario: ScenarioFile = None,
    seed: Seed = None,
    speed: Speed = None,
    as_json: AsJson = False,
) -> None:
    """Show live readings until Ctrl-C. With --json, take one unless --count says more."""
    import itertools
    from contextlib import suppress

    from labctl.cli.output import print_json, say
    from labctl.discovery.survey import surveying
    from labctl.runner.batch_request import survey_request

    count = count or (1 if as_json else None)
    speed = speed or (1.0 if simulate and not count else None)
    samples = []
    with (
        surveying(survey_request(station, bench, simulate, scenario, seed, speed)) as survey,
        suppress(KeyboardInterrupt),
    ):
        clock = survey.instruments
        for number in itertools.count(1):
            due_s, time, found = clock.now() + every, clock.local_time(), survey.look()
            if as_json:
                values = {h.role: h.values | {"trouble": h.trouble or None} for h in found}
                samples.append({"time": time.isoformat(timespec="seconds"), **values})
            else:
                words = " | ".join(h.trouble or f"{h.role} {h.reading}" for h in found)
                say(f"{time:%H:%M:%S} {'SIMULATED ' * survey.is_simulated}{words}")
            if number == count:
                break
            clock.sleep(due_s - clock.now())
    if as_json:
        print_json({"simulated": survey.is_simulated, "readings": samples})


def _identify(names: list[str], as_json: bool) -> bool:
    """Returns whether an instrument answered on each port."""
    from dataclasses import asdict

    import tomlkit

    from labctl.cli.output import print_json, say, tell
    from labctl.discovery.search import identify

    if not as_json:
        tell("Asking. A port on which nothing answers takes about a minute.")
    findings = identify(names)
    if as_json:
        print_json({"found": [asdict(finding) for finding in findings]})
    for finding in () if as_json else findings:
        table = tomlkit.dumps({finding.role: finding.table}) if finding.table else ""
        say(f"# {finding.port}: {finding}\n{table}")
    return all(finding.table for finding in findings)


def _health_in_words(health: "Health") -> str:
    from labctl.runner.acquisition import describe

    lines = [describe(health.identity) if health.identity else "", health.reading, health.trouble]
    details = "".join(f"\n    {line}" for line in (*lines, *health.warnings) if line)
    return f"{health.role} on {health.port}: {'FAILED' if health.trouble else 'ok'}{details}"


def _cycle_in_words(cycle: "Cycle") -> str:
    seen = f"The level changed {cycle.changes} times in {cycle.polls} polls"
    if cycle.cycle_s is None:
        return f"{seen}, which does not tell the weighing cycle. Leave cycle_s as it is."
    return f"{seen}: it weighs every {cycle.cycle_s:.1f} s. That is cycle_s in the bench file."
