"""Counting how often intervals hold the truth, and comparing bench time with the least possible."""

import argparse
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

OVERALL_COVERAGE = 0.94
POINT_COVERAGE = 0.93
WIDEST = 2.0
SLOWEST = 1.15


class Check(NamedTuple):
    """One stated interval. `miss` is the result less the truth; `shares` are the budget's."""

    quantity: str
    point: str
    miss: float
    U: float
    shares: Mapping[str, float] | None = None


OneBench = Callable[[int], Sequence[Check]]


def coverage(checks: Sequence[Check]) -> float:
    return sum(abs(check.miss) <= check.U for check in checks) / len(checks)


def width(checks: Sequence[Check]) -> float:
    """By how much every U could be divided and still hold the truth 95 times in 100."""
    shares = sorted(abs(check.miss) / check.U for check in checks)
    needed = shares[math.ceil(0.95 * len(shares)) - 1]
    return 1 / needed if needed else math.inf


def collect(one_bench: OneBench, seeds: Iterable[int], processes: int = 1) -> list[Check]:
    if processes == 1:
        return [check for seed in seeds for check in one_bench(seed)]
    with ProcessPoolExecutor(processes) as pool:
        return [check for checks in pool.map(one_bench, seeds, chunksize=5) for check in checks]


def grouped(checks: Iterable[Check], field: str) -> dict[str, list[Check]]:
    groups = defaultdict(list)
    for check in checks:
        groups[getattr(check, field)].append(check)
    return dict(groups)


def report_coverage(checks: Sequence[Check]) -> bool:
    """Print each quantity, point by point. True if every coverage meets its target."""
    met = []
    for quantity, of_quantity in grouped(checks, "quantity").items():
        print(f"\n{quantity:<24}{'intervals':>10}{'coverage':>10}{'target':>9}{'width':>8}")
        points = grouped(of_quantity, "point")
        if len(points) > 1:
            met += [_coverage_row(name, each, POINT_COVERAGE) for name, each in points.items()]
        met.append(_coverage_row("all", of_quantity, OVERALL_COVERAGE))
    print(f"\nWidth is U over the U that 95 % needs; the aim is at most {WIDEST:g}.")
    return all(met)


def _coverage_row(name: str, checks: Sequence[Check], target: float) -> bool:
    share = coverage(checks)
    print(
        f"  {name:<22}{len(checks):>10}{100 * share:>8.1f} %{f'≥ {100 * target:g} %':>9}"
        f"{width(checks):>8.2f}{'' if share >= target else '  MISSED'}"
    )
    return share >= target


def campaign_options(description: str | None) -> argparse.ArgumentParser:
    """`--benches`, `--seed` and `--processes`; a campaign may add its own."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--benches", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1, help="that of the first bench")
    parser.add_argument("--processes", type=int, default=2)
    return parser


def run_campaign(one_bench: OneBench, options: argparse.Namespace) -> list[Check]:
    seeds = range(options.seed, options.seed + options.benches)
    return collect(one_bench, seeds, options.processes)


def report_bench_time(seconds: Mapping[str, tuple[float, float]]) -> bool:
    """Print each virtual time taken beside the least possible. True if all meet the target."""
    print(f"{'':<28}{'taken':>11}{'least':>11}{'ratio':>8}{'target':>9}")
    for name, (taken_s, least_s) in seconds.items():
        print(
            f"{name:<28}{taken_s / 60:>7.1f} min{least_s / 60:>7.1f} min{taken_s / least_s:>8.3f}"
            f"{f'≤ {SLOWEST:g}':>9}{'' if taken_s <= SLOWEST * least_s else '  MISSED'}"
        )
    return all(taken_s <= SLOWEST * least_s for taken_s, least_s in seconds.values())
