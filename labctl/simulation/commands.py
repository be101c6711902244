"""Carries out the one-line commands that a person types to act on a served simulated bench."""

import math
from collections.abc import Sequence
from typing import Any, cast, get_args

from labctl.errors import InputError
from labctl.files import validate
from labctl.journal.prompts import Position
from simulators.laboratory import Laboratory
from simulators.physics.bench import OnBalance, PhysicalBench
from simulators.scenario.mishaps import FaultKind, Incident, Trouble

ORDERS = (
    "load GRAMS [POSITION], tare GRAMS, empty, refill [GRAMS], balance supply|gauge|nothing, "
    "check GRAMS, outlet supply|gauge, mend, restart ROLE, vanish ROLE [SECONDS], "
    "spoil ROLE FAULT, status, quit"
)
_MOST_G = 100_000


def obey(laboratory: Laboratory, words: Sequence[str]) -> None:
    bench, now = laboratory.bench, laboratory.agenda.now
    match words:
        case ["load", grams, *position]:
            load_g = _grams(grams)
            bench.set_weights(now, {"load": load_g} if load_g else {}, _position(position))
        case ["tare", grams]:
            bench.set_tare(now, _grams(grams))
        case ["empty"]:
            bench.empty_gauge(now)
        case ["refill", *amount] if len(amount) < 2:
            bench.refill_supply(now, _grams(amount[0]) if amount else None)
        case ["balance", what]:
            bench.stand_on_balance(now, cast(OnBalance, _one_of(what, get_args(OnBalance))))
        case ["check", grams]:
            bench.set_check_weight(now, {"check": _grams(grams)})
        case ["outlet", where]:
            bench.water.lead_outlet(now, to_supply=_one_of(where, ("supply", "gauge")) == "supply")
        case ["mend"]:
            bench.flow.mend(now)
        case ["spoil", role, *fault]:
            line = laboratory.lines[_one_of(role, list(laboratory.lines))]
            line.faults.spoil_next(cast(FaultKind, _one_of(" ".join(fault), get_args(FaultKind))))
        case _:
            laboratory.suffer(_incident(words, list(laboratory.lines)))


def status(bench: PhysicalBench, now: float) -> dict[str, Any]:
    return {
        "load_g": sum(bench.weights.values(), 0.0),
        "position": bench.position,
        "tare_g": bench.tare_g,
        "water_g": bench.water.held_g(now),
        "flow_ml_min": bench.flow.rate_ml_min(now),
        "pump_is_turning": bench.flow.is_turning(now),
        "time_s": now,
    }


def _incident(words: Sequence[str], roles: Sequence[str]) -> Incident:
    """A trouble, whose name may be two words, then a role, then perhaps seconds."""
    for kind in get_args(Trouble):
        size = len(kind.split())
        if words[:size] == kind.split() and len(words) - size in (1, 2):
            role, *seconds = words[size:]
            given = {"kind": kind, "role": _one_of(role, roles)}
            lasting = {"duration_s": _number(seconds[0])} if seconds else {}
            return validate(given | lasting, Incident, kind)
    raise InputError(f"expected one of: {ORDERS}")


def _position(words: Sequence[str]) -> str:
    position = " ".join(words).replace("-", " ").replace("center", "centre") or "centre"
    return _one_of(position, get_args(Position))


def _one_of(given: str, known: Sequence[str]) -> str:
    if given not in known:
        raise InputError(f"{given!r} is not one of: {', '.join(known)}")
    return given


def _grams(text: str) -> float:
    if not 0 <= (grams := _number(text)) <= _MOST_G:
        raise InputError(f"expected grams from 0 to {_MOST_G}, such as 7000 or 2.5, not {text!r}")
    return grams


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
