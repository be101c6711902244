"""Calibrations in which the PC sleeps once, each beside the same one without the sleep.

The sleep begins at a random moment, and lasts from 10 s to 8 h, evenly on a logarithmic scale.
Benches are drawn as for the coverage campaigns, and take the procedures in turn.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks import coverage_intensity
from benchmarks.harness.benches import calibrate
from benchmarks.judging import replay_faults, report
from benchmarks.tally import OVERALL_COVERAGE, Check, campaign_options, coverage, grouped
from labctl.journal.events import Started
from labctl.records import Records
from labctl.simulation import draw_scenario

SHORTEST_S, LONGEST_S = 10.0, 8 * 3600.0
MOST_WIDENING = 0.10
# Water has most to lose by a sleep, so it takes every second turn.
PROCEDURES = ("intensity", "static", "intensity", "increments")


class Outcome(NamedTuple):
    procedure: str
    awake: list[Check]
    slept: list[Check]
    is_reported: bool
    faults: list[str]


def checks(run):
    truth = run.surroundings.truth
    match run.session.procedure:
        case "static":
            misses = (
                (p["error_g"] - truth.static_error_g(p["reference_g"]), p["U_g"])
                for p in run.points
            )
        case "increments":
            misses = (
                (p["error_mm"] - truth.static_error_mm(p["nominal_g"]), p["U_mm"])
                for p in run.points
            )
        case _:
            return coverage_intensity.checks(run)
    return [Check("error", str(number), *miss) for number, miss in enumerate(misses)]


def one_bench(seed, plans=None, shortest_s=SHORTEST_S):
    procedure, random = PROCEDURES[seed % len(PROCEDURES)], Random(f"sleep/{seed}")
    if procedure == "intensity":
        scenario = coverage_intensity.drawn_bench(seed)
    else:
        scenario = draw_scenario(seed).model_dump()
    plan = (plans or {}).get(procedure)
    with Records(None) as records:
        awake = calibrate(procedure, plan, scenario, seed=seed, records=records)
        began_s = next(time_s for time_s, event in awake.events if isinstance(event, Started))
        sleep = {
            "kind": "sleep",
            "role": "pc",
            "at_s": random.uniform(began_s, awake.seconds),
            "duration_s": shortest_s * (LONGEST_S / shortest_s) ** random.random(),
        }
        run = calibrate(procedure, plan, scenario | {"events": [sleep]}, seed=seed, records=records)
        if run.stopped:
            return Outcome(procedure, checks(awake), [], False, [f"{seed}: {run.stopped.reason}"])
        faults = [f"{seed}: the pump was left running"] * run.surroundings.pump_is_turning
        faults += replay_faults(run.name, records)
        if run.result.failed_checks and not awake.result.failed_checks:
            print(f"{seed}: after {sleep}, {run.result.failed_checks}", flush=True)
        is_reported = any("slept" in warning for warning in run.result.warnings)
        return Outcome(procedure, checks(awake), checks(run), is_reported, faults)


def widening(outcomes):
    """The median U with sleep over the median U without, for each quantity."""
    awake = grouped((check for outcome in outcomes for check in outcome.awake), "quantity")
    slept = grouped((check for outcome in outcomes for check in outcome.slept), "quantity")
    return {
        quantity: median(check.U for check in checks) / median(c.U for c in awake[quantity])
        for quantity, checks in slept.items()
    }


def coverage_target(name, outcomes):
    slept = [check for outcome in outcomes for check in outcome.slept]
    without = coverage([check for outcome in outcomes for check in outcome.awake])
    return (
        f"{name}: coverage of {len(slept)}; {100 * without:.1f} % awake",
        f"{100 * coverage(slept):.1f} %",
        f"≥ {100 * OVERALL_COVERAGE:g} %",
        coverage(slept) >= OVERALL_COVERAGE,
    )


def main():
    parser = campaign_options(__doc__)
    parser.set_defaults(benches=200)
    parser.add_argument("--shortest-s", type=float, default=SHORTEST_S, help="of the sleeps")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.benches)
    with ProcessPoolExecutor(options.processes) as pool:
        outcomes = list(pool.map(partial(one_bench, shortest_s=options.shortest_s), seeds))

    faults = [fault for outcome in outcomes for fault in outcome.faults]
    unreported = sum(not outcome.is_reported for outcome in outcomes)
    targets = [
        ("Unfinished, left pumping, or not replaying", len(faults), "0", not faults),
        ("Sleeps that the result does not name", unreported, "0", not unreported),
        coverage_target("all", outcomes),
    ]
    for procedure in dict.fromkeys(outcome.procedure for outcome in outcomes):
        own = [outcome for outcome in outcomes if outcome.procedure == procedure]
        targets.append(coverage_target(procedure, own))
        for quantity, ratio in widening(own).items():
            name, is_met = f"  median U against awake: {quantity}", abs(ratio - 1) <= MOST_WIDENING
            targets.append((name, f"{ratio:.3f}", f"1 ± {MOST_WIDENING:g}", is_met))
    print(*faults, sep="\n")
    return report(*targets)


if __name__ == "__main__":
    sys.exit(main())
