"""Simulates the operator's manual work, such as moving weights, and the time that it takes."""

import math
from collections.abc import Sequence

from labctl.journal.prompts import Chore, Load, Prompt
from labctl.metrology.equipment import Weight
from simulators.physics.bench import PhysicalBench
from simulators.scenario.operator import Mistake

READING_S = 2.0
TYPING_S = 5.0
CHORE_S: dict[Chore | None, float] = {
    "level": 30.0,
    "put on tare": 15.0,
    "stand supply on balance": 45.0,
    "stand gauge on balance": 60.0,
    "adjust balance": 15.0,
    "empty gauge": 90.0,
    "refill supply": 60.0,
    "mend water line": 120.0,
    "check weights": 60.0,
    "put on check weight": 6.0,
    "take off check weight": 4.0,
    "lead outlet to supply": 10.0,
    "lead outlet to gauge": 10.0,
}
_REACH_S = 2.0
_LIFT_S_PER_KG = 0.3
# A weight this small is held ready in tweezers, and goes on at the cue.
_SMALL_G = 50.0
_DROP_S = 1.0


def reading_s(before: Load, after: Load) -> float:
    return 0.0 if 0 < after.nominal_g - before.nominal_g <= _SMALL_G else READING_S


def moving_s(before: Load, after: Load) -> float:
    grams = abs(after.nominal_g - before.nominal_g)
    return _DROP_S if grams <= _SMALL_G else _REACH_S + _LIFT_S_PER_KG * grams / 1000


def next_move(standing: Load, wanted: Load) -> Load | None:
    """The load after moving one weight. Unwanted or misplaced weights come off first."""
    weights = dict(standing.weights)
    kept = wanted.weights if standing.position == wanted.position else {}
    if off := [marking for marking in weights if marking not in kept]:
        del weights[off[-1]]
        return Load(weights=weights, position=standing.position)
    if on := [marking for marking in wanted.weights if marking not in weights]:
        return Load(weights=weights | {on[0]: wanted.weights[on[0]]}, position=wanted.position)
    return None


def mistaken(kind: Mistake, standing: Load, asked: Load, at_hand: Sequence[Weight]) -> Load:
    """What ends up on the gauge. It is the lightest new weight that is mixed up or forgotten."""
    if kind == "missed placing":
        return standing
    weights = dict(asked.weights)
    new = [marking for marking in weights if marking not in standing.weights]
    grams = weights.pop(min(new, key=weights.__getitem__))
    if kind == "wrong weight":
        others = {
            weight.marking: weight.nominal_g
            for weight in at_hand
            if weight.marking not in asked.weights and weight.nominal_g != grams
        } or {"a stray weight": 2 * grams}
        marking = min(others, key=lambda other: abs(math.log(others[other] / grams)))
        weights[marking] = others[marking]
    return Load(weights=weights, position=asked.position)


def do_chore(bench: PhysicalBench, time: float, prompt: Prompt) -> None:
    match prompt.chore:
        case "level":
            bench.set_tare(time, 0.0)
        case "put on tare":
            bench.set_tare(time, bench.tare_g + (prompt.grams or 0.0))
        case "stand supply on balance":
            bench.stand_on_balance(time, "supply")
        case "stand gauge on balance":
            bench.stand_on_balance(time, "gauge")
        case "adjust balance":
            bench.stand_on_balance(time, "nothing")
            bench.balance_adjusted |= not bench.scenario.balance.built_in_weight
        case "empty gauge":
            bench.empty_gauge(time)
        case "refill supply":
            bench.refill_supply(time, prompt.grams)
        case "mend water line":
            bench.flow.mend(time)
        case "check weights":
            bench.weight_faults.put_right(time)
        case "put on check weight" | "take off check weight":
            bench.set_check_weight(time, {prompt.marking: prompt.grams} if prompt.grams else {})
        case "lead outlet to supply" | "lead outlet to gauge":
            bench.water.lead_outlet(time, to_supply=prompt.chore == "lead outlet to supply")
