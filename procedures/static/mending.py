"""Checks the bench at the end of a static run, while the operator can still fix a fault."""

from labctl.bench import Bench, Load, Placer
from procedures.static.checks import Audit, Verdict
from procedures.static.indications import SetAside
from procedures.static.plan import StaticPlan
from procedures.static.weigher import Weigher


def check_and_mend(bench: Bench, plan: StaticPlan, placer: Placer, weigher: Weigher) -> None:
    """Check the bench, and offer to repeat the placings that a failed check has spoiled.

    Jumps and sudden changes are checked first, since they would make the closures fail too.
    """
    kept: set[str] = set()
    further = 0
    while True:
        audit = Audit(weigher.nets(), plan, bench.setup)
        failed = _first_failed(kept, audit.tare(), audit.steadiness())
        if not failed and (net := audit.closures.wanted(further)):
            weigher.weigh_again(net.reading)
            further += 1
        elif not (failed := failed or _first_failed(kept, audit.weights())):
            return
        elif placer.mends(failed.check, f"{failed.remedy} {_cost(failed)}"):
            _redo(bench, weigher, failed)
            further = 0
        else:
            kept.add(failed.check.name)
            if failed.check.id == "weights":
                return
            weigher.weigh("zero", Load())


def _first_failed(kept: set[str], *verdicts: Verdict) -> Verdict | None:
    failed = (verdict for verdict in verdicts if verdict.check.passed is False)
    return next((verdict for verdict in failed if verdict.check.name not in kept), None)


def _cost(failed: Verdict) -> str:
    count = len(failed.spoiled)
    return f"Redo repeats {count} placing{'s' if count > 1 else ''}."


def _redo(bench: Bench, weigher: Weigher, failed: Verdict) -> None:
    """The zero after a placing goes with it, as it may be the zero point's own reading."""
    entries = tuple(reading.entry for net in failed.spoiled for reading in net.readings[1:])
    why = failed.check.detail
    bench.record(SetAside(entries=entries, why=why), f"Set aside. {_cost(failed)}")
    weigher.weigh("zero", Load())
    for net in failed.spoiled:
        weigher.weigh_again(net.reading, unloaded=net.readings[-1].test)
